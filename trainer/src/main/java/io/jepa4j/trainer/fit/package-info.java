/**
 * Fits a head to a few labels, on the one training loop. The frozen encoder's features are computed
 * once, and the best epoch is chosen on validation data.
 */
package io.jepa4j.trainer.fit;
