# What `fit decoder` starts from.
mask:
  joint: true                     # for an image model
  tubes: [{blocks: 3, spatial_scale: 0.25}]
augment: {crop_scale: [0.8, 1.0], flip: true, colour_jitter: 0.2}  # jitter makes it read colours from the latents
optimiser: {name: muon, learning_rate: 3.0e-3, warmup: 0.05, weight_decay: 0.01, clip: 1.0}
training: {batch_size: 16, steps: 1500}
card: {description: ""}           # empty keeps the model's own
