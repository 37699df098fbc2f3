# LeJEPA for photographs on a CPU: the same network with one more convolution, at 64 pixels.
extends: lejepa-tiny-32
model:
  image_size: 64
  stem_channels: [16, 32, 64, 128, 192]
  stem_strides: [2, 2, 2, 1, 2]
training: {batch_size: 96}
