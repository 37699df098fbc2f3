/**
 * Turns text into tokens and back, with Hugging Face's tokenizers library. It knows nothing of
 * models.
 */
package io.jepa4j.core.text;
