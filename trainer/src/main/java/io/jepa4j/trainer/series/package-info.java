/**
 * Time series in the trainer: sets of short cases, long recordings, and forecasters. Every score
 * stands beside those of simple methods, which in this field often win.
 */
package io.jepa4j.trainer.series;
