/**
 * Videos, read by time in bounded memory and written for browsers. A picture is footage of one
 * frame, so what follows need not tell the two apart.
 */
package io.jepa4j.core.vision.video;
