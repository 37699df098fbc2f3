/**
 * Images and video: their recipes, encoders and distillation. The packages below hold their data,
 * masks and heads.
 */
package io.jepa4j.trainer.vision;
