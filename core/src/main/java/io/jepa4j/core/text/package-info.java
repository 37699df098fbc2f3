/**
 * Turns text into tokens and back, with Hugging Face's tokenizers library. Nothing else in the
 * project knows that library.
 */
package io.jepa4j.core.text;
