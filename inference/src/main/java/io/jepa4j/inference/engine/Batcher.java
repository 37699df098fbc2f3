package io.jepa4j.inference.engine;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.stream.Stream;

/**
 * Runs jobs in batches on a few threads, without a timer. An idle batcher starts on a lone job at
 * once; whatever arrives meanwhile forms the next batch.
 *
 * <p>The queue is short. Producers block beyond that, so that waiting work stays in its small
 * encoded form instead of piling up as tensors.
 */
public final class Batcher<J extends Batcher.Job> implements AutoCloseable {
  public interface Job {
    /** Whether it is answered, or nobody waits for it any more. */
    boolean done();

    void fail(Throwable cause);

    /** What it takes of a batch's budget. */
    default int length() {
      return 1;
    }

    /** Jobs share a batch only if these are equal. */
    default Object kind() {
      return "";
    }
  }

  /**
   * What a batch may hold.
   *
   * @param length the sum of its jobs' lengths, once they are padded to the longest
   * @param spread by what share, and two tokens, a job's length may differ from the oldest's
   */
  public record Budget(int length, double spread) {}

  private final Budget budget;
  private final Consumer<List<J>> runner;
  private final BlockingQueue<J> queue;
  private final List<Thread> workers;
  private final AtomicInteger busy = new AtomicInteger();

  public Batcher(
      Budget budget, int capacity, int lanes, Consumer<List<J>> runner, ThreadFactory threads) {
    this.budget = budget;
    this.runner = runner;
    queue = new ArrayBlockingQueue<>(capacity, true);
    workers = Stream.generate(() -> threads.newThread(this::loop)).limit(lanes).toList();
    workers.forEach(Thread::start);
  }

  /** How many batches are running. */
  public int busy() {
    return busy.get();
  }

  public void put(J job) throws InterruptedException {
    queue.put(job);
  }

  /** Finishes what is queued. Nothing may be put afterwards. */
  @Override
  public void close() {
    workers.forEach(Thread::interrupt);
    workers.forEach(worker -> Threads.uninterruptibly(worker::join));
  }

  private void loop() {
    for (boolean open = true; open || !queue.isEmpty(); ) {
      List<J> batch = new ArrayList<>();
      try {
        J oldest = open ? queue.take() : queue.poll();
        if (oldest != null) {
          batch.add(oldest);
          addSimilar(batch);
        }
      } catch (InterruptedException closing) {
        open = false;
      }

      batch.removeIf(Job::done);
      busy.incrementAndGet();
      run(batch);
      busy.decrementAndGet();
    }
  }

  /**
   * The oldest job always goes, with the waiting ones that are nearest in length, since all are
   * padded to the longest.
   */
  private void addSimilar(List<J> batch) {
    int first = batch.get(0).length();
    int longest = first;
    List<J> waiting = new ArrayList<>(queue);
    waiting.removeIf(job -> !job.kind().equals(batch.get(0).kind()));
    waiting.sort(Comparator.comparingInt(job -> Math.abs(job.length() - first)));
    for (J job : waiting) {
      longest = Math.max(longest, job.length());
      if (Math.abs(job.length() - first) > first * budget.spread() + 2
          || (batch.size() + 1L) * longest > budget.length()) {
        return;
      }
      if (queue.remove(job)) {
        batch.add(job);
      }
    }
  }

  /** If a batch fails, its jobs run again one by one, so that only the culprit fails. */
  private void run(List<J> batch) {
    try {
      if (!batch.isEmpty()) {
        runner.accept(batch);
      }
    } catch (RuntimeException | Error e) {
      if (batch.size() == 1) {
        batch.get(0).fail(e);
      } else {
        batch.stream().filter(job -> !job.done()).forEach(job -> run(List.of(job)));
      }
    }
  }
}
