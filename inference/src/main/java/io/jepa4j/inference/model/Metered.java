package io.jepa4j.inference.model;

/**
 * An answer, and what it took.
 *
 * @param tokens how many the encoder was given
 * @param truncated whether the end of the input was left out
 */
public record Metered<R>(R answer, long tokens, boolean truncated) {}
