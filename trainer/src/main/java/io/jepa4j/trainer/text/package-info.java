/**
 * Text as a modality: corpora of any size, a tokenizer made from them, and the scores of Text-JEPA
 * and LLM-JEPA. Only LLM-JEPA needs an objective of its own.
 */
package io.jepa4j.trainer.text;
