# What `fit segment` starts from.
head: {type: decoder, dice: 1.0, copies: 4}
augment: {crop_scale: [0.6, 1.0], flip: true, rotation: 10, colour_jitter: 0.2}
optimiser: {name: muon, learning_rate: 3.0e-3, warmup: 0.05, weight_decay: 0.05, clip: 1.0}
training: {batch_size: 8, epochs: 20}
card: {description: ""}           # empty keeps the model's own
