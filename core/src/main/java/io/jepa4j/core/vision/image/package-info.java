/**
 * Reads image files of every common kind into upright 8-bit RGB, and resizes them as Pillow does.
 * The trainer and the service both read through {@link io.jepa4j.core.vision.image.ImageDecoder}.
 */
package io.jepa4j.core.vision.image;
