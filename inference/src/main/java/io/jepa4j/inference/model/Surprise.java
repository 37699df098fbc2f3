package io.jepa4j.inference.model;

import java.util.List;

/**
 * How badly the predictor guessed an input's hidden parts: the mean absolute error of its latents.
 * Compare scores of one model only.
 *
 * @param score the mean of the map
 * @param grid the sizes of the map's axes: rows and columns, after time for a video; or one, of
 *     tokens, steps or lines
 * @param map the error of each cell, in row-major order
 * @param times for a video, when each step of the first axis starts, in seconds; else empty
 * @param tokens for a text, the characters of each token; else empty
 */
public record Surprise(
    double score, List<Integer> grid, float[] map, List<Double> times, List<String> tokens) {}
