# V-JEPA on a ViT-L/16, with the published settings. These assume a batch of 3,072 over all GPUs.
objective: vjepa
model: {patch_size: 16, width: 1024, depth: 24, heads: 16}
video: {frames: 16}
predictor: {depth: 12, heads: 16}
augment: {flip: true}
ijepa: {momentum: [0.998, 0.9996]}
optimiser: {learning_rate: 6.25e-4}
training: {batch_size: 24, steps: 90000}
card: {description: A video encoder pretrained with jepa4j.}
