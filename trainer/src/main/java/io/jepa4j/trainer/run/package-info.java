/**
 * A pretraining run from its plan to its bundle, and the folder that keeps it. The folder alone is
 * enough to resume it.
 */
package io.jepa4j.trainer.run;
