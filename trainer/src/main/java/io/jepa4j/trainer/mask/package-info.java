/**
 * Which tokens the context encoder sees, and which the predictor must guess. Masks are drawn on the
 * CPU from a seeded stream.
 */
package io.jepa4j.trainer.mask;
