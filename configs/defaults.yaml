# Every key of a recipe, with its default: I-JEPA as published, on a ViT-B/16.
# A recipe lists what it changes. `extends: NAME` starts from another recipe or file.
# Where two numbers are wanted, one stands for both.

modality: image                   # image, which includes video; text; series; cells; or logs
objective: ijepa                  # ijepa, vjepa, llm_jepa, lejepa or vicreg

model:                            # the encoder; --from replaces this section
  image_size: 224
  patch_size: 16
  stem_channels: []               # 3x3 convolutions in place of patches: the channels of each,
  stem_strides: []                # and its stride, 1 or 2
  width: 768
  depth: 12
  heads: 12
  mlp_width: 0                    # 0 is four times the width
  positions: sincos               # sincos, rotary, or table for learned ones

image:                            # of more than 8 bits; with two zeros each is stretched, or --from keeps its range
  black: 0.0                      # the value that becomes black
  white: 0.0                      # and the one that becomes white

video:                            # --from replaces this section too
  frames: 0                       # per clip; 0 makes an image encoder
  tubelet: 2                      # frames per token
  fps: 7.5                        # the rate at which frames are taken
  motion_gain: 1.0                # for a convolutional stem: multiplies the differences between the frames of a token

series:                           # --from replaces this section too, but for the layout
  layout: recording               # recording: windows of long series; cases: short ones, each whole
  steps: 336                      # the length of a window, or what a case is stretched to
  dilations: []                   # of kernels in place of plain patches; they share the width

logs:
  streams: []                     # the values that tie lines together, or [none]; empty discovers them
  gap_seconds: 300.0              # the silence after which a source or a reusable value starts a new stream
  window: 8                       # distinct events of history for each line
  ahead: 2                        # events after it
  vocabulary: 4096                # the values that words are hashed to
  rarity: 0.5                     # 0 draws transitions as often as they occur, and 1 draws all equally
  min_cluster_size: 5             # the fewest lines that a message is split into
  resolution: 0.5                 # gaps below this share of a message's widest are closed; lower splits more
  umap_dimensions: 0              # cluster on so many UMAP coordinates; 0 uses the embeddings

predictor:                        # LeJEPA trains one on the side, for /surprise
  width: 384
  depth: 6
  heads: 12
  mlp_width: 0
  whiten_targets: false           # even out the targets' directions; for short runs
  loss: auto                      # smooth_l1, l1, l2 or cosine; auto is l1 for V-JEPA, else smooth_l1

mask:
  targets: 4                      # hidden rectangles per image, or spans per sequence
  target_scale: [0.15, 0.2]       # the share of the image in each
  aspect_ratio: [0.75, 1.5]
  context_scale: [0.85, 1.0]      # the visible rectangle, before the targets are taken out of it
  joint: false                    # predict all targets in one pass, instead of one pass each
  tubes:                          # V-JEPA's masks, in place of the above; each is a pass of its own
    - blocks: 8                   # the hidden part is the union of this many boxes
      spatial_scale: [0.15, 0.15] # the share of a frame in each,
      temporal_scale: [1.0, 1.0]  # and of the clip's length
      aspect_ratio: [0.75, 1.5]
      scatter: 0.0                # and this share of single patches, in every frame
      max_temporal_keep: 1.0      # after this share of the clip, everything is hidden
      max_keep: 0                 # the most visible tokens; 0 is any number
    - {blocks: 2, spatial_scale: 0.7}  # what an entry leaves out is as above
  future: false                   # one more pass, which predicts the later part from the earlier
  size_curriculum: [1.0, 1.0]     # multiplies the size of what is hidden, from the first step to the last
  count_curriculum: [1.0, 1.0]    # and the number of targets or blocks

augment:
  crop_scale: [0.3, 1.0]          # the share of the image in a random crop
  flip: false
  rotation: 0.0                   # the most degrees either way; in `fit` only
  colour_jitter: 0.0              # brightness, contrast and saturation vary by this share
  grey: 0.0                       # the chance of losing all colour

ijepa:                            # and V-JEPA
  momentum: [0.996, 1.0]          # of the target encoder, from the first step to the last

lejepa:                           # VICReg uses these views and this projector too
  views: 2
  lambda: 0.02                    # the weight of SIGReg; invariance has the rest
  projector: [2048, 2048, 64]     # the widths of its layers
  directions: 256

vicreg:
  invariance: 25.0
  variance: 25.0
  covariance: 1.0
  regulariser: 0.0                # the weight of the last two terms beside I-JEPA's or V-JEPA's loss

cells:
  genes: 2000                     # the most variable ones are read, and any that were perturbed
  controls: []                    # their labels; empty knows ctrl, control, non-targeting, NT and the like
  type: ""                        # knockout, knockdown or overexpression; empty is the column perturbation_type, or knockout
  batch_column: ""                # cells are compared with the controls of their batch; empty looks for one, or none
  group: 8                        # the cells of a step that share a perturbation
  change_weight: 10.0             # of the error in the change per gene, beside reconstruction
  latent_weight: 0.02             # of the error in the predicted latents
  forget: 0.1                     # how often a perturbed gene is known by its co-expression alone

teacher:                          # --teacher replaces the objective with distillation
  image_size: 0                   # the size that the teacher sees; 0 is its own. Smaller is much faster

text:                             # --from replaces all of this but the buffer
  tokenizer: ""                   # the path of a tokenizer.json; empty learns one from the data
  vocabulary: 8192                # the most tokens of a learned one
  lowercase: false
  max_tokens: 512                 # of one input. Pretraining takes a random stretch of a longer text
  shuffle_buffer: 100000          # texts; a corpus with more is streamed

llm_jepa:
  gamma: 1.0                      # the weight of the next-token loss
  lambda: 0.1                     # and of the JEPA term
  loss: cosine                    # l2, mse, or infonce
  temperature: 0.07               # of infonce
  baseline: true                  # also train a twin without the JEPA term, into RUN/baseline

head:                             # what `fit` trains
  type: attentive                 # attentive or linear to classify; decoder or convolution to segment
  depth: 0                        # the attentive probe's blocks before its query
  width: 128                      # the decoder's channels on the token grid
  dice: 0.0                       # the weight of the Dice loss beside cross-entropy
  copies: 1                       # cached versions of each image: the plain one, then augmented ones
  least_steps: 200                # however few the epochs make
  validation: 0.15                # the share of the training data kept back, without --val
  fine_tune_learning_rate: 3.0e-5
  segments: 0                     # clips per video; 0 is 2, or 8 frames for an image encoder
  views: 1                        # crops of each, when scoring and serving

decoder:                          # what `fit decoder` trains
  width: 192
  depth: 3
  heads: 6
  sampling_steps: 8

optimiser:
  name: adamw                     # adamw, adam, sgd, lamb, or muon: Muon for matrices and AdamW for the rest
  learning_rate: 1.0e-3           # the peak
  start_learning_rate: 2.0e-4
  final_learning_rate: 1.0e-6
  warmup: 0.133                   # a share of the run
  decay: cosine                   # or linear
  schedule_length: 1.0            # in runs: at 1.25 the run ends at 80% of every schedule
  weight_decay: [0.04, 0.4]       # from the first step to the last
  betas: [0.9, 0.999]             # the first is SGD's momentum
  epsilon: 1.0e-8
  clip: 10.0                      # the largest gradient norm; 0 is no clipping

training:
  batch_size: 128                 # per rank
  accumulate: 1                   # batches per update
  steps: 0                        # the length of the run; 0 leaves it to epochs. --minutes overrides both
  epochs: 300.0
  seed: 0
  precision: auto                 # bf16, fp16 or fp32; auto is bf16 where the device has it, else fp16 on a GPU
  dropout: 0.0                    # on the output of each attention and MLP
  stochastic_depth: 0.0           # the chance of skipping those of the last block; earlier blocks less
  validation: 0.05                # the share that pretraining keeps back without --val: 8 to 1,024 inputs, or none
  checkpoint_seconds: 300.0
  keep_checkpoints: 2             # the latest included
  max_unreadable: 0.05            # the share of files that may be skipped

card:                             # what the bundle says about itself
  description: An image encoder pretrained with jepa4j.
  licence: not stated
  data: ""                        # empty: the name of the data folder
