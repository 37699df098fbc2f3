# I-JEPA on a ViT-H/14, with the published settings. These assume a batch of 2,048 over all GPUs.
model: {patch_size: 14, width: 1280, depth: 32, heads: 16}
predictor: {depth: 12, heads: 16}
