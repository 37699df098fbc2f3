# What `fit classify` starts from for inputs that are not pictures, and so are not augmented.
extends: fit-classify
head: {copies: 1}
