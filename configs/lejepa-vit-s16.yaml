# LeJEPA on a ViT-S/16, for one GPU and up to a few hundred thousand images.
objective: lejepa
model: {width: 384, heads: 6}
predictor: {width: 192, depth: 4, heads: 6}
augment: {crop_scale: [0.08, 1.0], flip: true, colour_jitter: 0.4, grey: 0.2}
lejepa: {views: 4}
optimiser: {learning_rate: 5.0e-4, start_learning_rate: 5.0e-6, warmup: 0.05, weight_decay: 0.05}
training: {epochs: 200}
