# For a small screen, whose epochs would be too few steps.
extends: cells-tiny
training: {steps: 1000}
