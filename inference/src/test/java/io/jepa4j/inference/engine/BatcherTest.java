package io.jepa4j.inference.engine;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Semaphore;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class BatcherTest {
  private record Job(String name, CompletableFuture<String> answer) implements Batcher.Job {
    Job(String name) {
      this(name, new CompletableFuture<>());
    }

    @Override
    public int length() {
      return name.startsWith("long") ? 100 : 1;
    }

    @Override
    public boolean done() {
      return answer.isDone();
    }

    @Override
    public void fail(Throwable cause) {
      answer.completeExceptionally(cause);
    }
  }

  private final List<List<String>> batches = new CopyOnWriteArrayList<>();
  private final Semaphore started = new Semaphore(0);
  private final CompletableFuture<Void> gate = new CompletableFuture<>();
  private final Batcher<Job> batcher =
      new Batcher<>(new Batcher.Budget(200, 0.25), 3, 1, this::run, Threads.daemons("test"));

  @Test
  void aLoneJobStartsAtOnceAndThoseThatWaitShareABatch() throws InterruptedException {
    whileBusy(new Job("a"), new Job("b"), new Job("c"));
    assertThat(batches).containsExactly(List.of("first"), List.of("a", "b", "c"));
  }

  @Test
  void similarLengthsShareABatchAndTheOldestGoesFirst() throws InterruptedException {
    whileBusy(new Job("long a"), new Job("b"), new Job("long c"));
    assertThat(batches)
        .containsExactly(List.of("first"), List.of("long a", "long c"), List.of("b"));
  }

  @Test
  void aJobThatNobodyWaitsForIsDropped() throws InterruptedException {
    Job gone = new Job("gone");
    gone.answer().cancel(false);
    whileBusy(new Job("a"), gone);
    assertThat(batches).containsExactly(List.of("first"), List.of("a"));
  }

  @Test
  void aJobThatBreaksItsBatchFailsAlone() throws InterruptedException {
    Job good = new Job("good");
    Job bad = new Job("bad");
    whileBusy(bad, good);
    assertThat(good.answer()).isCompletedWithValue("good");
    assertThat(bad.answer()).isCompletedExceptionally();
  }

  @Test
  void lanesRunSideBySideAndAllFinishOnClosing() throws InterruptedException {
    List<Job> jobs = Stream.of("a", "b", "c").map(Job::new).toList();
    batcher.close();
    try (Batcher<Job> two =
        new Batcher<>(new Batcher.Budget(1, 0), 1, 2, this::run, Threads.daemons("test"))) {
      for (Job job : jobs) {
        two.put(job);
      }
      started.acquire(2);
      int busy = two.busy();
      gate.complete(null);
      assertThat(busy).isEqualTo(2);
    }
    assertThat(jobs).allSatisfy(job -> assertThat(job.answer()).isCompletedWithValue(job.name()));
  }

  private void whileBusy(Job... jobs) throws InterruptedException {
    batcher.put(new Job("first"));
    started.acquire();
    for (Job job : jobs) {
      batcher.put(job);
    }
    gate.complete(null);
    batcher.close();
  }

  private void run(List<Job> batch) {
    started.release();
    gate.join();
    List<String> names = batch.stream().map(Job::name).toList();
    batches.add(names);
    if (names.contains("bad")) {
      throw new IllegalStateException("bad");
    }
    batch.forEach(job -> job.answer().complete(job.name()));
  }
}
