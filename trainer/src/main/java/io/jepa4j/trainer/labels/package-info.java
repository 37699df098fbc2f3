/**
 * Labelled data as people really keep it: class folders, lists, and masks of every kind. Whatever
 * the spelling, it comes out as class numbers that agree between splits.
 */
package io.jepa4j.trainer.labels;
