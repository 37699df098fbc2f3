# LLM-JEPA at its reference size, with the published loss.
modality: text
objective: llm_jepa
text: {vocabulary: 8192, max_tokens: 512}
model: {width: 512, depth: 6, heads: 8, positions: table}
optimiser: {learning_rate: 6.0e-4, start_learning_rate: 1.0e-6, warmup: 0.05, weight_decay: 0.1, betas: [0.9, 0.95], clip: 1.0}
training: {batch_size: 32, epochs: 10, dropout: 0.1}
card: {description: A language model trained with LLM-JEPA by jepa4j.}
