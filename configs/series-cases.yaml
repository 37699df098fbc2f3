# Short series that are judged whole, such as heartbeats or gestures. A few dozen are enough.
modality: series
series: {layout: cases, steps: 256, dilations: [1, 2, 4, 8, 16, 32]}
model: {patch_size: 16, width: 384, depth: 1, heads: 6, mlp_width: 384, positions: rotary}
predictor: {width: 96, depth: 2, heads: 3, mlp_width: 192, whiten_targets: true}
mask: {targets: 2, target_scale: [0.1, 0.2], joint: true}
augment: {crop_scale: [0.85, 1.0]}
ijepa: {momentum: [0.95, 0.99]}
optimiser: {learning_rate: 1.0e-3, warmup: 0.05, weight_decay: 0.05, betas: [0.9, 0.95]}
training: {batch_size: 16, steps: 300, validation: 0.02, checkpoint_seconds: 60}
card: {description: An encoder of short time series pretrained with jepa4j.}
