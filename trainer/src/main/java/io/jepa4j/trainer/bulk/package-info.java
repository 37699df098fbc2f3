/**
 * Whole folders at a time: embedded to a file, or loaded into a running service. A file's id is its
 * path below the folder.
 */
package io.jepa4j.trainer.bulk;
