# Further pretraining of a video model given with --from: the same, with V-JEPA's masks and loss.
extends: continue
objective: vjepa
training: {batch_size: 4}
