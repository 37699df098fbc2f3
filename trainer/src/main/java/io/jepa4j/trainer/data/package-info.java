/**
 * From files to batches. Every batch is a pure function of the seed and the step, so a resumed run
 * sees what an unbroken one would, whatever is cached and however many threads help.
 */
package io.jepa4j.trainer.data;
