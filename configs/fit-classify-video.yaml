# What `fit classify` starts from when the data has videos. A flip or a turn could change what a motion means.
extends: fit-classify
head: {copies: 16, least_steps: 800}
augment: {flip: false, rotation: 0}
optimiser: {name: muon, learning_rate: 3.0e-3}
