# Text-JEPA at the size of BERT-base, for GPUs and a corpus such as C4.
modality: text
objective: ijepa
text: {vocabulary: 32768, max_tokens: 512}
model: {width: 768, depth: 12, heads: 12, positions: rotary}
predictor: {width: 384, depth: 6, heads: 6, whiten_targets: true, loss: l2}
mask: {targets: 24, target_scale: [0.006, 0.014], joint: true}
augment: {crop_scale: 1.0}
optimiser: {learning_rate: 5.0e-4, start_learning_rate: 1.0e-6, warmup: 0.05, weight_decay: 0.04, betas: [0.9, 0.98], clip: 1.0}
training: {batch_size: 64, steps: 250000}
card: {description: A text encoder pretrained with jepa4j.}
