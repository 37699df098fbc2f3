package io.jepa4j.inference.engine;

import io.jepa4j.core.input.Omissions;

/** An answer, with how many tokens the encoder was given and what was left out. */
public record Metered<R>(R answer, long tokens, Omissions omissions) {}
