/** Reads masks, and fits and applies segmentation heads. */
package io.jepa4j.trainer.vision.segment;
