/**
 * A recipe holds everything that decides what a run computes. These are the sections that all
 * modalities share.
 */
package io.jepa4j.trainer.recipe;
