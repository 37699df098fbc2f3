# What `fit classify` starts from when the data has videos. A flip or a turn could change what a motion means.
extends: fit-classify
head: {copies: 8}
augment: {flip: false, rotation: 0}
