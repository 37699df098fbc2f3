# I-JEPA on a ViT-L/16, with the published settings. These assume a batch of 2,048 over all GPUs.
model: {patch_size: 16, width: 1024, depth: 24, heads: 16}
predictor: {depth: 12, heads: 16}
