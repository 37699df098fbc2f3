/**
 * The processes that share a run, and how they are started and talk. Nothing here needs MPI until
 * there is more than one.
 */
package io.jepa4j.trainer.parallel;
