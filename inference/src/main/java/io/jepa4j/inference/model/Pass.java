package io.jepa4j.inference.model;

import static java.util.Objects.requireNonNull;

import io.jepa4j.core.bundle.Graphs;
import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.input.Decoders;
import io.jepa4j.core.input.Opened;
import io.jepa4j.core.storage.Content;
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
final class Pass {
  /** One run of the encoder, and what to make of the outputs that it needs. */
  record Job<P>(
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

    @Override
    public void fail(Throwable cause) {
      answer.completeExceptionally(cause);
    }

    void complete(Engine engine, Map<String, Tensor> outputs, int row) {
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
  static final class Allowance {
    private final long limit;
    private final LongConsumer room;
    private final AtomicLong used = new AtomicLong();

    Allowance(long limit, LongConsumer room) {
      this.limit = limit;
      this.room = room;
    }

    private void take(long numbers) {
      long all = used.addAndGet(numbers);
      if (all > limit) {
        throw Jepa4jException.Kind.TOO_LARGE.because(
            "the reply would hold over %,d numbers. Send fewer or shorter inputs, or raise"
                + " --max-reply-numbers.",
            limit);
      }
      room.accept(all);
    }
  }

  final Engine engine;
  private final Content content;
  private final Decoders decoders;
  private final Batcher<Job<?>> batcher;
  private final Allowance allowance;
  private final CompletableFuture<?> answer;

  private final Query.Manner manner;
  private long blockedNanos;
  private long tokens;
  private boolean truncated;

  Pass(
      Engine engine,
      Content content,
      Decoders decoders,
      Batcher<Job<?>> batcher,
      Allowance allowance,
      Query.Manner manner,
      CompletableFuture<?> answer) {

    this.manner = manner;
    this.engine = engine;
    this.content = content;
    this.decoders = decoders;
    this.batcher = batcher;
    this.allowance = allowance;
    this.answer = answer;
  }

  Opened open() {
    return limited(engine.preprocessing().open(content, decoders), Integer.MAX_VALUE);
  }

  /** See {@link Opened#limited}. */
  Opened limited(Opened opened, int tokens) {
    return opened.limited(tokens, manner.side());
  }

  /** What the time on the input's own thread counts as. */
  Observer.Stage stage() {
    return manner.generates() ? Observer.Stage.INFERENCE : Observer.Stage.DECODE;
  }

  /** Leaves out a part of the input, for the given reason, if the query allows that. */
  void truncate(String reason) {
    if (!manner.truncates()) {
      throw Jepa4jException.Kind.TOO_LARGE.because(
          "%s. Shorten it, or set \"truncate\" to true.", reason);
    }
    truncated = true;
  }

  /** Adds what has been queued so far to a result. */
  <R> CompletableFuture<Metered<R>> metered(CompletableFuture<R> result, List<String> missing) {
    long count = tokens;
    boolean cut = truncated;
    return result.thenApply(value -> new Metered<>(value, count, cut, missing));
  }

  /** Ends the work on an input that nobody waits for. */
  void requireWanted() {
    if (answer.isDone()) {
      throw new CancellationException();
    }
  }

  /** Counts numbers of the answer against the limit, before they are computed. */
  void reserve(long numbers) {
    allowance.take(numbers);
  }

  /**
   * Queues a run of the encoder, and waits while the queue is full, so a long video is decoded no
   * faster than it is encoded. If the run fails, the whole answer does.
   */
  <P> CompletableFuture<P> encode(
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
  long blockedNanos() {
    return blockedNanos;
  }

  /** The same, for one output as it is. */
  CompletableFuture<Tensor> encode(Tensor input, String output) {
    return encode(input, List.of(output), features -> requireNonNull(features.get(output)));
  }

  static <P> CompletableFuture<List<P>> all(List<CompletableFuture<P>> parts) {
    return CompletableFuture.allOf(parts.toArray(CompletableFuture[]::new))
        .thenApply(done -> parts.stream().map(CompletableFuture::join).toList());
  }
}
