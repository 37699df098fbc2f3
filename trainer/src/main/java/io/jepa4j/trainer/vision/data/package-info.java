/** Lists, decodes and alters pictures and clips. */
package io.jepa4j.trainer.vision.data;
