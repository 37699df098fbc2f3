package io.jepa4j.service.store;

import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;

/**
 * One lock for each collection, so that opening or migrating one holds up no other. Not reentrant.
 */
public final class NameLocks {
  /** A lock that is held until it is closed. */
  public interface Held extends AutoCloseable {
    @Override
    void close();
  }

  private final Map<String, CompletableFuture<Void>> held = new ConcurrentHashMap<>();

  public Held lock(String name) {
    CompletableFuture<Void> released = new CompletableFuture<>();
    for (CompletableFuture<Void> other; (other = held.putIfAbsent(name, released)) != null; ) {
      other.join();
    }
    return () -> {
      held.remove(name);
      released.complete(null);
    };
  }
}
