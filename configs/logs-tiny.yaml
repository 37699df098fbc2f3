# Logs on a CPU: predict a line, and the lines after it, from its history. `jepa4j cluster` uses it.
modality: logs
model: {width: 64, depth: 1, heads: 4, mlp_width: 128, positions: sincos}
predictor: {width: 64, depth: 2, heads: 4, mlp_width: 128, whiten_targets: true, loss: l2}
mask: {targets: 2, target_scale: [0.1, 0.2], joint: true}
ijepa: {momentum: [0.99, 0.999]}
optimiser:
  name: muon
  learning_rate: 3.0e-3
  warmup: 0.05
  weight_decay: 0.01
  betas: [0.9, 0.95]
# A window that is kept back may be the only one of its kind.
training: {steps: 400, batch_size: 64, validation: 0.0}
card: {description: A log encoder pretrained with jepa4j.}
