/**
 * The self-supervised objectives. They see data only as views and masks, so each serves every
 * modality.
 */
package io.jepa4j.trainer.objective;
