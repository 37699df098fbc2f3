package io.jepa4j.inference.model;

import java.util.List;

/**
 * An answer, and what it took.
 *
 * @param tokens how many the encoder was given
 * @param truncated whether a part of the input was left out
 * @param missing what the model reads and the input lacked, such as genes
 */
@Internal
public record Metered<R>(R answer, long tokens, boolean truncated, List<String> missing) {}
