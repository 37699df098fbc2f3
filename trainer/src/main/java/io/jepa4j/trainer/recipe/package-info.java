/**
 * Recipes: everything that decides what a run computes, read from YAML and {@code --set}. {@code
 * configs/defaults.yaml} lists and explains every key.
 */
package io.jepa4j.trainer.recipe;
