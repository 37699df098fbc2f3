# What `fit classify` starts from.
head: {type: attentive, copies: 3}
augment: {crop_scale: [0.6, 1.0], flip: true, rotation: 10, colour_jitter: 0.2}
optimiser: {learning_rate: 1.0e-3, start_learning_rate: 1.0e-5, warmup: 0.05, weight_decay: 0.05, clip: 1.0}
training: {batch_size: 32, epochs: 20}
card: {description: ""}           # empty keeps the model's own
