package io.jepa4j.service.admission;

import static io.jepa4j.core.error.Jepa4jException.Kind.BUSY;

import io.jepa4j.service.model.Models;
import jakarta.annotation.PreDestroy;
import jakarta.inject.Singleton;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;

/**
 * Keeps one model's trouble from the others. Each has threads of its own to write its replies, and
 * where there are several, none may fill more than half of the service's budget with waiting bytes.
 */
@Singleton
public final class ModelQueues {
  public final class ModelQueue {
    public final ExecutorService writers = workers("jepa4j-reply");
    private final Backlog backlog = new Backlog(longestWait, System::nanoTime);
    private long waitingBytes;

    /** An idle model takes any request that the service has let in. */
    public synchronized void enter(long bytes) {
      if (waitingBytes > 0 && waitingBytes + bytes > share) {
        throw BUSY.because("the model has too many bytes waiting. Try again shortly.");
      }
      if (!backlog.tryEnter()) {
        throw BUSY.because("the model is more than --queue-seconds behind. Try again shortly.");
      }
      waitingBytes += bytes;
    }

    public synchronized void leave(long bytes) {
      backlog.leave();
      waitingBytes -= bytes;
    }
  }

  private final long share;
  private final Duration longestWait;
  private final Map<String, ModelQueue> byModel = new ConcurrentHashMap<>();

  ModelQueues(Limits limits, Models models) {
    share = models.all().size() > 1 ? limits.queuedBytes() / 2 : Long.MAX_VALUE;
    longestWait = limits.queue();
  }

  static ExecutorService workers(String name) {
    return Executors.newFixedThreadPool(
        Math.max(2, Runtime.getRuntime().availableProcessors()), task -> new Thread(task, name));
  }

  public ModelQueue of(String model) {
    return byModel.computeIfAbsent(model, name -> new ModelQueue());
  }

  @PreDestroy
  public void close() {
    byModel.values().forEach(queue -> queue.writers.shutdown());
  }
}
