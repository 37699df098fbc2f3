# I-JEPA on a ViT-B/16, with the published settings. These assume a batch of 2,048 over all GPUs.
model: {patch_size: 16, width: 768, depth: 12, heads: 12}
predictor: {depth: 6, heads: 12}
