package io.jepa4j.service.admission;

import static io.jepa4j.core.error.Jepa4jException.Kind.BUSY;

import java.time.Duration;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;

/**
 * Keeps an overloaded model from delaying the others. Each has threads of its own to write its
 * replies, and where there are several, none may fill more than half of the service's budget with
 * waiting bytes.
 */
public final class ModelQueues {
  public final class ModelQueue {
    public final ExecutorService writers = ThreadPools.onePerCore("jepa4j-reply");
    private final Backlog backlog = new Backlog(maxWait, System::nanoTime);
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
  private final Duration maxWait;
  private final Map<String, ModelQueue> byModel = new ConcurrentHashMap<>();

  public ModelQueues(Limits limits, int models) {
    share = models > 1 ? limits.queuedBytes() / 2 : Long.MAX_VALUE;
    maxWait = limits.queue();
  }

  public ModelQueue of(String model) {
    return byModel.computeIfAbsent(model, name -> new ModelQueue());
  }

  public void close() {
    byModel.values().forEach(queue -> queue.writers.shutdown());
  }
}
