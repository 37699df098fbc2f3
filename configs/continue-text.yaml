# Further pretraining of a text encoder given with --from, as gently as continue.yaml.
extends: continue
modality: text
predictor: {loss: l2}
mask: {targets: 10, target_scale: [0.015, 0.03]}
augment: {crop_scale: 1.0}
card: {description: A text encoder pretrained further with jepa4j.}
