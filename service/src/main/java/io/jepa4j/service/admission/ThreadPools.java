package io.jepa4j.service.admission;

import static io.jepa4j.core.error.Jepa4jException.Kind.BUSY;

import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;

/** Makes the service's pools of threads. */
public final class ThreadPools {
  private static final int STORE_THREADS = 32;

  private ThreadPools() {}

  public static ExecutorService onePerCore(String name) {
    return Executors.newFixedThreadPool(
        Math.max(2, Runtime.getRuntime().availableProcessors()), task -> new Thread(task, name));
  }

  /** The store blocks on a disk or a network, so it has many threads, and a bounded queue. */
  public static ExecutorService forStore(Limits limits) {
    return new ThreadPoolExecutor(
        STORE_THREADS,
        STORE_THREADS,
        0,
        TimeUnit.SECONDS,
        new LinkedBlockingQueue<>(limits.waiting()),
        task -> new Thread(task, "jepa4j-store"),
        (task, pool) -> {
          throw BUSY.because("the store has too many calls waiting. Try again shortly.");
        });
  }
}
