# Single cells: a light encoder and, if the cells are labelled with perturbations, a predictor of their effects.
modality: cells
objective: vicreg
model: {width: 64, depth: 1, heads: 1, mlp_width: 128}
predictor: {mlp_width: 128}
vicreg: {regulariser: 0.02}
optimiser: {learning_rate: 3.0e-3, start_learning_rate: 1.0e-4, warmup: 0.1, weight_decay: 0.05}
# A twentieth of a screen says little about any one perturbation. Give --val another replicate instead.
training: {batch_size: 128, epochs: 10, steps: 0, precision: fp32, validation: 0.0}
card: {description: An encoder of single-cell expression pretrained with jepa4j.}
