package io.jepa4j.inference.model;

/**
 * The vector of one window of a video, which lasts from {@code start} to {@code end} in seconds.
 */
public record TimedEmbedding(double start, double end, float[] embedding) {}
