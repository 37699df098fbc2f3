/**
 * Images and videos as a modality: their preprocessing, convolutional stem and segmenters. The
 * packages below read the files.
 */
package io.jepa4j.core.vision;
