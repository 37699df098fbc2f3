package io.jepa4j.trainer.loop;

import io.jepa4j.core.error.Jepa4jException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import org.jspecify.annotations.Nullable;

/**
 * Feeds a loop. For a GPU, the next batch is made while this one is computed. On a CPU that would
 * only take a core from under libtorch's threads, which then wait for one another.
 */
final class Batches<B> implements AutoCloseable {
  private final Objective<B> objective;
  private final boolean ahead;
  private @Nullable CompletableFuture<B> next;

  Batches(Objective<B> objective, boolean ahead) {
    this.objective = objective;
    this.ahead = ahead;
  }

  /** Batches must be asked for in order. */
  B take(int index, double progress) {
    try {
      B batch = next == null ? objective.batch(index, progress) : next.join();
      next =
          ahead ? CompletableFuture.supplyAsync(() -> objective.batch(index + 1, progress)) : null;
      return batch;
    } catch (CompletionException e) {
      throw e.getCause() instanceof Jepa4jException refusal ? refusal : e;
    }
  }

  @Override
  public void close() {
    if (next != null) {
      next.cancel(false);
    }
  }
}
