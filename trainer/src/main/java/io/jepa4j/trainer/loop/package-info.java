/**
 * The one training loop, with its optimiser, schedules, checkpoints and monitoring. What is learned
 * is left to an {@link io.jepa4j.trainer.loop.Objective}.
 */
package io.jepa4j.trainer.loop;
