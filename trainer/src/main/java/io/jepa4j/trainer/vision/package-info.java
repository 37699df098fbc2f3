/** Images and video in the trainer. */
package io.jepa4j.trainer.vision;
