# Further pretraining of a model given with --from: I-JEPA, gently. The target encoder starts as that
# model and moves slowly, so a new predictor has time to catch up before anything is forgotten.
predictor: {width: 192, depth: 4, heads: 6}
mask: {joint: true}
augment: {flip: true}
optimiser: {learning_rate: 5.0e-5, start_learning_rate: 1.0e-6, warmup: 0.2, weight_decay: 0.04, clip: 1.0}
training: {batch_size: 16, steps: 2000}
