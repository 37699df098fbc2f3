/**
 * The commands of the trainer jar. They translate options and print results; the work is done
 * elsewhere.
 */
package io.jepa4j.trainer.cli;
