# What `fit classify` starts from for time series, where labels are often a few dozen.
extends: fit-classify-plain
head: {type: linear, least_steps: 1000}
optimiser: {learning_rate: 3.0e-2, weight_decay: 0.01}
