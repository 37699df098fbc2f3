/** Pictures in reports. */
package io.jepa4j.trainer.vision.report;
