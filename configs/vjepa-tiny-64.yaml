# V-JEPA on a CPU: clips of about a second, at 64 pixels. It also learns to predict the future, which sharpens /surprise.
objective: vjepa
model:
  image_size: 64
  stem_channels: [24, 48, 96, 128]
  stem_strides: [2, 2, 2, 2]
  width: 128
  depth: 2
  heads: 4
  mlp_width: 256
video: {frames: 8, tubelet: 2, fps: 8.0, motion_gain: 8.0}
predictor: {width: 96, depth: 2, heads: 3, mlp_width: 192, whiten_targets: true}
mask:
  tubes: [{blocks: 3, spatial_scale: 0.25}]
  future: true
augment: {crop_scale: [0.6, 1.0], flip: true, colour_jitter: 0.4, grey: 0.2}
ijepa: {momentum: [0.98, 0.995]}
optimiser: {name: muon, learning_rate: 3.0e-3, warmup: 0.05, weight_decay: 0.05, betas: [0.9, 0.95]}
training: {batch_size: 32, steps: 1000, checkpoint_seconds: 60}
card: {description: A video encoder pretrained with jepa4j.}
