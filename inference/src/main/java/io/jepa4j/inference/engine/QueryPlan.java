package io.jepa4j.inference.engine;

import io.jepa4j.core.input.DecodedInput;
import java.util.concurrent.CompletableFuture;

/** A query fitted to one model. */
public interface QueryPlan<R> {
  /** Queues the work for one input, which is closed when this returns. */
  CompletableFuture<R> start(InputContext context, DecodedInput decoded);
}
