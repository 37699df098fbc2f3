/** I-JEPA's and V-JEPA's masks. */
package io.jepa4j.trainer.vision.mask;
