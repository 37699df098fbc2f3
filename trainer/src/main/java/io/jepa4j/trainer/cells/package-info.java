/**
 * Single cells as a modality: screens and their annotations, the objectives, and the scores of
 * predicted perturbations. Simple baselines are hard to beat here, so they are always scored too.
 */
package io.jepa4j.trainer.cells;
