# A series that goes on, such as a sensor's: for surprise, and for `fit forecast`.
modality: series
series: {layout: recording, steps: 336}
model: {patch_size: 8, width: 64, depth: 2, heads: 2, mlp_width: 128, positions: rotary}
predictor: {width: 64, depth: 2, heads: 2, mlp_width: 128, whiten_targets: true}
mask: {targets: 1, target_scale: [0.1, 0.2], joint: true, future: true}
ijepa: {momentum: [0.99, 0.999]}
optimiser: {learning_rate: 2.0e-3, warmup: 0.05, weight_decay: 0.05, betas: [0.9, 0.95]}
training: {batch_size: 32, steps: 1000, checkpoint_seconds: 60}
card: {description: An encoder of time series pretrained with jepa4j.}
