package io.jepa4j.service.request;

import io.jepa4j.core.text.Truncation;
import org.jspecify.annotations.Nullable;

/** The options of every route that puts inputs to a model. */
record InputOptions(
    @Nullable String model,
    @Options.Default("false") boolean truncate,
    @Nullable Truncation truncationDirection) {}
