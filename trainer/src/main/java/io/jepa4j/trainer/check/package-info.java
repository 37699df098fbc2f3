/**
 * Compares what a device computes with what the CPU does. It is for the first day on a new GPU,
 * driver or image.
 */
package io.jepa4j.trainer.check;
