# The pretraining recipe of models/starter-mri.
extends: lejepa-tiny-32.yaml
model:
  image_size: 128
  stem_channels: [8, 32, 64, 64, 128]
  stem_strides: [2, 2, 2, 1, 2]
  width: 128
  depth: 2
  heads: 4
  mlp_width: 256
augment: {crop_scale: [0.2, 1.0], grey: 0.0}
training: {batch_size: 48, steps: 700}
card:
  description: A demonstration, not for clinical use. A tiny encoder of brain MRI slices, with a tumour head.
  licence: CC BY 4.0
  data: 1,020 training slices of BRISC 2025, without masks (Fateh et al., arXiv:2506.14318)
