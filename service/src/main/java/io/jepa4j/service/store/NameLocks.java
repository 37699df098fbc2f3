package io.jepa4j.service.store;

import io.jepa4j.core.error.Jepa4jException;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;

/**
 * One lock for each collection, so that opening or migrating one holds up no other. Not reentrant.
 *
 * <p>A migration can take minutes, and callers that waited for it would use up the store's threads.
 * So once a lock has been held for long, only a few callers go on waiting, and the rest are
 * refused.
 */
public final class NameLocks {
  static final int MAX_LONG_WAITS = 16;

  /** A lock that is held until it is closed. */
  public interface Held extends AutoCloseable {
    @Override
    void close();
  }

  private record Holder(CompletableFuture<Boolean> released, long sinceNanos) {}

  private final Map<String, Holder> holders = new ConcurrentHashMap<>();
  private final Semaphore longWaits = new Semaphore(MAX_LONG_WAITS);
  private final Duration shortWait;

  public NameLocks() {
    this(Duration.ofSeconds(10));
  }

  NameLocks(Duration shortWait) {
    this.shortWait = shortWait;
  }

  public Held lock(String name) {
    while (true) {
      Holder own = new Holder(new CompletableFuture<>(), System.nanoTime());
      Holder other = holders.putIfAbsent(name, own);
      if (other == null) {
        return () -> {
          holders.remove(name);
          own.released().complete(true);
        };
      }
      await(name, other);
    }
  }

  private void await(String name, Holder holder) {
    long left = holder.sinceNanos() + shortWait.toNanos() - System.nanoTime();
    if (holder.released().copy().completeOnTimeout(false, left, TimeUnit.NANOSECONDS).join()) {
      return;
    }
    if (!longWaits.tryAcquire()) {
      throw Jepa4jException.Kind.UNAVAILABLE.because(
          "the collection \"%s\" is still being opened or migrated. Try again shortly.", name);
    }
    holder.released().join();
    longWaits.release();
  }
}
