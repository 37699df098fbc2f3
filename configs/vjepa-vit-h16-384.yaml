# V-JEPA on a ViT-H/16 at 384 pixels. The published batch is 2,400 over all GPUs.
extends: vjepa-vit-h16
model: {image_size: 384}
training: {batch_size: 10}
