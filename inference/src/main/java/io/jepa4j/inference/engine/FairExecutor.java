package io.jepa4j.inference.engine;

import java.util.ArrayDeque;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.TimeUnit;

/**
 * Shares threads fairly among calls of very different sizes.
 *
 * <p>In order of arrival, a lone input would wait for the thousand of the call before it. In strict
 * rotation, a call of a thousand would never end among a stream of lone ones. So turns alternate
 * between the two: one goes to the oldest call, and the next to the call that has waited longest
 * for a turn.
 */
public final class FairExecutor implements AutoCloseable {
  private final ExecutorService pool;

  // Each holds the unstarted tasks of every call. An ArrayDeque is equal only to itself.
  private final Set<Queue<Runnable>> byArrival = new LinkedHashSet<>();
  private final Set<Queue<Runnable>> byLastTurn = new LinkedHashSet<>();
  private boolean oldestGoes;

  public FairExecutor(int threads, ThreadFactory factory) {
    pool = Executors.newFixedThreadPool(threads, factory);
  }

  /** Queues the tasks of one call, which start in order. False, with none queued, once closed. */
  public synchronized boolean offer(List<Runnable> tasks) {
    if (pool.isShutdown()) {
      return false;
    }
    if (!tasks.isEmpty()) {
      Queue<Runnable> call = new ArrayDeque<>(tasks);
      byArrival.add(call);
      byLastTurn.add(call);
      tasks.forEach(task -> pool.execute(() -> next().run()));
    }
    return true;
  }

  /** Finishes what is queued. */
  @Override
  public void close() {
    synchronized (this) {
      pool.shutdown();
    }
    Threads.uninterruptibly(() -> pool.awaitTermination(1, TimeUnit.DAYS));
  }

  @SuppressWarnings("CollectionUndefinedEquality")
  private synchronized Runnable next() {
    oldestGoes = !oldestGoes;
    Queue<Runnable> call = (oldestGoes ? byArrival : byLastTurn).iterator().next();
    Runnable task = call.remove();
    byLastTurn.remove(call);
    if (call.isEmpty()) {
      byArrival.remove(call);
    } else {
      byLastTurn.add(call);
    }
    return task;
  }
}
