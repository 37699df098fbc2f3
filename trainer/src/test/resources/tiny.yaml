extends: lejepa-tiny-32
objective: ijepa
model: {image_size: 16, stem_channels: [8, 32], stem_strides: [2, 2], width: 32, heads: 2, mlp_width: 32}
predictor: {width: 16, depth: 1, heads: 2, mlp_width: 16}
lejepa: {projector: [32, 8], directions: 16}
optimiser: {name: adamw}
training: {batch_size: 8, steps: 8}
