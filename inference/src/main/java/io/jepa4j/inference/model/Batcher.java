package io.jepa4j.inference.model;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.ThreadFactory;
import java.util.function.Consumer;

/**
 * Runs jobs in batches on a few threads, without a timer. An idle batcher starts on a lone job at
 * once; whatever arrives meanwhile forms the next batch.
 *
 * <p>The queue holds one batch. Producers block beyond that, so that waiting work stays in its
 * small encoded form instead of piling up as tensors.
 */
final class Batcher<J extends Batcher.Job> implements AutoCloseable {
  interface Job {
    /** Whether it is answered, or nobody waits for it any more. */
    boolean done();

    void fail(Throwable cause);
  }

  private final int batchSize;
  private final Consumer<List<J>> runner;
  private final BlockingQueue<J> queue;
  private final List<Thread> workers;
private final AtomicInteger busy = new AtomicInteger();

  Batcher(int batchSize, int lanes, Consumer<List<J>> runner, ThreadFactory threads) {
    this.batchSize = batchSize;
    this.runner = runner;
    queue = new ArrayBlockingQueue<>(batchSize, true);
    workers = Stream.generate(() -> threads.newThread(this::loop)).limit(lanes).toList();
workers.forEach(Thread::start); }

/** How many batches are running. */
int busy() { return busy.get(); }

  void put(J job) throws InterruptedException {
    queue.put(job);
  }

  /** Finishes what is queued. Nothing may be put afterwards. */
  @Override
  public void close() {
    workers.forEach(Thread::interrupt); workers.forEach(worker -> Threads.uninterruptibly(worker::join));
  }

  private void loop() {
    for (boolean open = true; open || !queue.isEmpty(); ) {
      List<J> batch = new ArrayList<>(batchSize);
      try {
        if (open) { batch.add(queue.take()); }
      } catch (InterruptedException closing) {
        open = false;
      }
      queue.drainTo(batch, batchSize - batch.size());
      batch.removeIf(Job::done); busy.incrementAndGet(); run(batch); busy.decrementAndGet();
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
