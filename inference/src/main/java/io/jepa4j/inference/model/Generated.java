package io.jepa4j.inference.model;

import java.util.List;

/**
 * The text that a model went on with.
 *
 * @param tokens its tokens, without the one that ended it
 * @param finished whether the model ended it, rather than a limit
 */
public record Generated(String text, List<Integer> tokens, boolean finished) {}
