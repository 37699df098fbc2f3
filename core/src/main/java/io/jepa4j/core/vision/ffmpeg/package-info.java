/**
 * FFmpeg's libraries, as resources that close. Nothing here allocates through JavaCPP, whose memory
 * only a garbage collection would free.
 */
package io.jepa4j.core.vision.ffmpeg;
