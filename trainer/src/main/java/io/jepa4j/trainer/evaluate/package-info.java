/**
 * Measures what an encoder has learned, with simple classifiers on its frozen embeddings. Each
 * score comes with those of the untrained network and of raw pixels.
 */
package io.jepa4j.trainer.evaluate;
