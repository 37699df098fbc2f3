# LLM-JEPA as published: fine-tuning a language model given with --from.
extends: llm-jepa
optimiser: {learning_rate: 5.0e-5, weight_decay: 0.0}
training: {batch_size: 8, epochs: 4}
