/**
 * A diffusion decoder from a frozen predictor's latents to pixels. It shows what the predictor
 * expects, and plays no part in serving.
 */
package io.jepa4j.trainer.vision.decode;
