# I-JEPA on a ViT-g/16, with the published settings. These assume a batch of 2,048 over all GPUs.
model: {patch_size: 16, width: 1408, depth: 40, heads: 16, mlp_width: 6144}
predictor: {depth: 16, heads: 16}
optimiser: {warmup: 0.068}
training: {epochs: 44}
