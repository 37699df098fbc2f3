# I-JEPA for small images on a CPU. Without whitened targets, a run this short learns little but colour.
model:
  image_size: 32
  stem_channels: [32, 64, 128]
  stem_strides: [2, 2, 2]
  width: 128
  depth: 2
  heads: 4
  mlp_width: 256
predictor: {width: 96, depth: 2, heads: 3, mlp_width: 192, whiten_targets: true}
mask: {targets: 2, target_scale: [0.2, 0.3], context_scale: 1.0, joint: true}
augment: {flip: true, colour_jitter: 0.4, grey: 0.2}
ijepa: {momentum: [0.98, 0.995]}
optimiser:
  name: muon
  learning_rate: 3.0e-3
  warmup: 0.05
  weight_decay: 0.05
  betas: [0.9, 0.95]
training: {steps: 2500, checkpoint_seconds: 60}
