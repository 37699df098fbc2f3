modality: tone
model: {patch_size: 8, width: 16, depth: 1, heads: 2}
predictor: {width: 16, depth: 1, heads: 2}
mask: {targets: 2}
training: {batch_size: 8, steps: 4}
