# LeJEPA for small images on a CPU: four convolutions, 4x4 tokens and one block.
objective: lejepa
model:
  image_size: 32
  stem_channels: [32, 64, 128, 192]
  stem_strides: [2, 2, 1, 2]
  width: 192
  depth: 1
  heads: 3
  mlp_width: 384
predictor: {width: 96, depth: 2, heads: 3, mlp_width: 192}
mask: {targets: 2, target_scale: [0.2, 0.3], context_scale: 1.0, joint: true}
augment: {crop_scale: [0.3, 1.0], flip: true, colour_jitter: 0.4, grey: 0.2}
lejepa: {projector: [512, 64], directions: 128}
optimiser:
  name: muon
  learning_rate: 3.0e-3
  warmup: 0.03
  weight_decay: 0.05
  betas: [0.9, 0.95]
training: {batch_size: 192, steps: 5000, checkpoint_seconds: 60}
