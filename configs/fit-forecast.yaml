# What `fit forecast` starts from. The head is solved for, so the optimiser has no say.
head: {validation: 0.15}
card: {description: ""}           # empty keeps the model's own
