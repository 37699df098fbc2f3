# The recipe of models/starter-photos.
extends: lejepa-tiny-32.yaml
card:
  description: A tiny encoder of 32-pixel photographs, to try jepa4j with. Too small for real work.
  licence: Apache-2.0
  data: CIFAR-10's 50,000 training images, without labels (Krizhevsky, Nair and Hinton, 2009)
