# V-JEPA on a ViT-H/16.
extends: vjepa-vit-l16
model: {width: 1280, depth: 32}
