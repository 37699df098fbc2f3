package io.jepa4j.inference.engine;

import static java.util.Objects.requireNonNull;

import io.jepa4j.core.bundle.Graphs;
import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.input.InputLimits;
import io.jepa4j.core.input.Omissions;
import io.jepa4j.core.tensor.Tensor;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;
import java.util.function.LongConsumer;

/**
 * One input on its way through a model. A query opens it on a decoding thread, and hands the
 * encoder as many pieces of it as it likes.
 */
public final class InputContext {
  /** One run of the encoder, and what to make of the outputs that it needs. */
  public record Job<P>(
      Tensor input,
      int length,
      List<String> needs,
      Function<Map<String, Tensor>, P> finish,
      CompletableFuture<P> result,
      CompletableFuture<?> answer,
      long decoded)
      implements Batcher.Job {
    @Override
    public boolean done() {
      return result.isDone() || answer.isDone();
    }

    /** Padding evens out the first axis alone, so clips of different lengths stay apart. */
    @Override
    public Object kind() {
      return input.data().length / Math.max(1, input.size(0));
    }

    @Override
    public void fail(Throwable cause) {
      answer.completeExceptionally(cause);
    }

    public void complete(Engine engine, Map<String, Tensor> outputs, int row) {
      try {
        Map<String, Tensor> own = new HashMap<>();
        for (String name : needs) {
          own.put(
              name,
              name.equals(Graphs.INPUT)
                  ? input
                  : engine.own(requireNonNull(outputs.get(name)), row, input));
        }
        result.complete(finish.apply(own));
      } catch (Jepa4jException e) {
        fail(e);
      }
    }
  }

  /** How many numbers the answers to one call may still hold. */
  public static final class Allowance {
    private final long limit;
    private final LongConsumer room;
    private final AtomicLong used = new AtomicLong();

    public Allowance(long limit, LongConsumer room) {
      this.limit = limit;
      this.room = room;
    }

    private void take(long numbers) {
      long all = used.addAndGet(numbers);
      if (all > limit) {
        throw Jepa4jException.Kind.TOO_LARGE
            .because(
                "the reply would hold over %,d numbers. Send fewer or shorter inputs, or raise the"
                    + " limit.",
                limit)
            .withFlag("--max-reply-numbers");
      }
      room.accept(all);
    }
  }

  private final Engine engine;
  private final InputLimits limits;
  private final Batcher<Job<?>> batcher;
  private final Allowance allowance;
  private final CompletableFuture<?> answer;
  private long blockedNanos;
  private long tokens;
  private boolean truncated;

  public InputContext(
      Engine engine,
      InputLimits limits,
      Batcher<Job<?>> batcher,
      Allowance allowance,
      CompletableFuture<?> answer) {
    this.engine = engine;
    this.limits = limits;
    this.batcher = batcher;
    this.allowance = allowance;
    this.answer = answer;
  }

  public Engine engine() {
    return engine;
  }

  public InputLimits limits() {
    return limits;
  }

  /** Notes that a plan has left out more of the input than decoding did. */
  public void markTruncated() {
    truncated = true;
  }

  /** Adds what has been queued so far to a result. */
  public <R> CompletableFuture<Metered<R>> metered(
      CompletableFuture<R> result, Omissions ofDecoding) {
    long count = tokens;
    Omissions all = new Omissions(truncated || ofDecoding.truncated(), ofDecoding.missing());
    return result.thenApply(value -> new Metered<>(value, count, all));
  }

  /** Ends the work on an input that nobody waits for. */
  public void requireWanted() {
    if (answer.isDone()) {
      throw new CancellationException();
    }
  }

  /** Counts numbers of the answer against the limit, before they are computed. */
  public void reserve(long numbers) {
    allowance.take(numbers);
  }

  /**
   * Queues a run of the encoder, and waits while the queue is full, so a long video is decoded no
   * faster than it is encoded. If the run fails, the whole answer does.
   */
  public <P> CompletableFuture<P> encode(
      Tensor input, List<String> needs, Function<Map<String, Tensor>, P> finish) {
    requireWanted();
    tokens += engine.tokensOf(input);
    Job<P> job =
        new Job<>(
            input,
            engine.tokensOf(input),
            needs,
            finish,
            new CompletableFuture<>(),
            answer,
            System.nanoTime());
    Threads.uninterruptibly(() -> batcher.put(job));
    blockedNanos += System.nanoTime() - job.decoded();
    return job.result();
  }

  /** How long the decoding thread has waited for room in the queue. */
  public long blockedNanos() {
    return blockedNanos;
  }

  /** Queues a run of the encoder for one of its outputs. */
  public CompletableFuture<Tensor> encode(Tensor input, String output) {
    return encode(input, List.of(output), features -> requireNonNull(features.get(output)));
  }

  public static <P> CompletableFuture<List<P>> all(List<CompletableFuture<P>> parts) {
    return CompletableFuture.allOf(parts.toArray(CompletableFuture[]::new))
        .thenApply(done -> parts.stream().map(CompletableFuture::join).toList());
  }
}
