/**
 * Reads recipes from YAML and {@code --set}, with the sections of every modality. {@code
 * configs/defaults.yaml} lists and explains every key.
 */
package io.jepa4j.trainer.config;
