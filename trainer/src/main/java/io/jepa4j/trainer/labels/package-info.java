/** Inputs with a class each, as people really keep them: in class folders or in lists. */
package io.jepa4j.trainer.labels;
