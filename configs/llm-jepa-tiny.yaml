# LLM-JEPA for a CPU. From scratch the cosine loss is met by collapse, so wrong answers are pushed away too.
extends: llm-jepa
text: {vocabulary: 2048, max_tokens: 384}
model: {width: 96, depth: 2, heads: 3, mlp_width: 256, positions: rotary}
llm_jepa: {loss: infonce, lambda: 0.5}
optimiser: {name: muon, learning_rate: 4.0e-3, weight_decay: 0.05}
training: {batch_size: 32, epochs: 2, dropout: 0.0, checkpoint_seconds: 60}
