# Text-JEPA for a CPU and some thousands of paragraphs.
extends: text-jepa
text: {vocabulary: 8192, lowercase: true, max_tokens: 128}
model: {width: 128, depth: 1, heads: 4, mlp_width: 256}
predictor: {width: 128, depth: 1, heads: 4, mlp_width: 256}
mask: {targets: 10, target_scale: [0.03, 0.05]}
ijepa: {momentum: [0.99, 1.0]}
optimiser: {name: muon, learning_rate: 3.0e-3, betas: [0.9, 0.95]}
training: {batch_size: 64, steps: 1000, checkpoint_seconds: 60}
