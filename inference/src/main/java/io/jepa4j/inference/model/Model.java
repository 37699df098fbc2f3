package io.jepa4j.inference.model;

import static io.jepa4j.core.error.Jepa4jException.Kind.BUSY;
import static io.jepa4j.core.error.Jepa4jException.Kind.TOO_LARGE;
import static io.jepa4j.core.error.Jepa4jException.Kind.UNAVAILABLE;
import static java.util.Objects.requireNonNullElse;

import io.jepa4j.core.bundle.Bundle;
import io.jepa4j.core.bundle.Graphs;
import io.jepa4j.core.bundle.Manifest;
import io.jepa4j.core.device.Device;
import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.input.DecodedInput;
import io.jepa4j.core.input.InputLimits;
import io.jepa4j.core.input.TextInput;
import io.jepa4j.core.storage.Content;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.inference.engine.Batcher;
import io.jepa4j.inference.engine.Engine;
import io.jepa4j.inference.engine.FairExecutor;
import io.jepa4j.inference.engine.HeapReservation;
import io.jepa4j.inference.engine.InputContext;
import io.jepa4j.inference.engine.Observer;
import io.jepa4j.inference.engine.QueryPlan;
import io.jepa4j.inference.engine.Threads;
import io.jepa4j.inference.runtime.DualSession;
import io.jepa4j.inference.runtime.Session;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.Semaphore;
import java.util.function.LongConsumer;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * A bundle, loaded and ready to answer. Share one instance among all threads: their inputs are
 * decoded in parallel and batched together, and a large call does not hold up small ones.
 *
 * <pre>{@code
 * try (Model model = Model.load(Path.of("models/starter-photos"))) {
 *   float[] vector = model.run(Files.readAllBytes(photo), Query.embedding());
 * }
 * }</pre>
 *
 * <p>A bad input fails with a {@link Jepa4jException}, and nothing else fails with it.
 */
public final class Model implements AutoCloseable {
  private static final int CPU_BATCH_TOKENS = 1024;
  private static final int LANE_BATCH_TOKENS = 256;
  private static final int GPU_BATCH_TOKENS = 16_384;

  /** A batch saves a CPU about a twentieth, so more padding than that would be a loss. */
  private static final double CPU_SPREAD = 0.05;

  private static final double GPU_SPREAD = 0.25;

  /**
   * Tokenised texts are small, and the more of them wait, the better their lengths can be matched.
   */
  private static final int WAITING_TEXTS = 256;

  /** So that one long text does not hold up the next, even on one core. */
  private static final int MIN_GENERATORS = 4;

  private final Manifest manifest;
  private final Device device;
  private final ModelOptions options;
  private final Semaphore admission;

  private final Engine engine;
  private final FairExecutor decoders;
  private final FairExecutor generators;
  private final Batcher<InputContext.Job<?>> batcher;

  private Model(Bundle bundle, ModelOptions options) {
    manifest = bundle.manifest();
    device = Session.resolve(options.device);
    this.options = options;
    admission = new Semaphore(options.maxWaiting);
    bundle.verify();
    engine = new Engine(bundle, device, options.threads, this::demand);
    try {
      engine.warmUp();
    } catch (RuntimeException e) {
      engine.close();
      throw e;
    }
    int lanes = DualSession.lanes(bundle, device, options.threads);
    int onCpu = lanes > 1 ? LANE_BATCH_TOKENS : CPU_BATCH_TOKENS;
    int suited = device.type() == Device.Type.CUDA ? GPU_BATCH_TOKENS : onCpu;
    int budget = options.batchTokens > 0 ? options.batchTokens : suited;
    decoders = new FairExecutor(options.threads, Threads.daemons("jepa4j-decode"));
    generators =
        new FairExecutor(
            Math.max(MIN_GENERATORS, options.threads), Threads.daemons("jepa4j-generate"));
    batcher =
        new Batcher<>(
            new Batcher.Budget(budget, device.type() == Device.Type.CUDA ? GPU_SPREAD : CPU_SPREAD),
            engine.pads() ? WAITING_TEXTS : Math.max(1, budget / engine.grid().tokens()),
            lanes,
            this::runBatch,
            Threads.daemons("jepa4j-batch"));
  }

  /** Loads a bundle, or the bundle of a run, with the default options. */
  public static Model load(Path folder) {
    return load(folder, ModelOptions.defaults());
  }

  /** Checks a bundle's files against their checksums, loads it and warms it up. */
  public static Model load(Path folder, ModelOptions options) {
    return new Model(Bundle.open(folder), options);
  }

  /** The length of this model's vectors. */
  public int dimension() {
    return manifest.architecture().encoder().width();
  }

  /** Equal for two models exactly when their vectors can be compared. */
  public String fingerprint() {
    return manifest.fingerprint();
  }

  /** The device in use; never {@code auto}. */
  public Device device() {
    return device;
  }

  /** Whether this model has the parts that a query needs. */
  public boolean answers(Query<?> query) {
    try {
      query.plan(manifest);
      return true;
    } catch (Jepa4jException lacking) {
      return false;
    }
  }

  /** Answers for the bytes of one file, and waits. */
  public <R> R run(byte[] input, Query<R> query) {
    return await(submit(List.of(input), query).get(0));
  }

  /** Answers for one file, and waits. A video is not read into memory. */
  public <R> R run(Path file, Query<R> query) {
    try {
      return await(submit(file, query));
    } catch (Jepa4jException e) {
      throw e.at(file);
    }
  }

  /** Starts on one file, as {@link #submit(List, Query)} does. */
  public <R> CompletableFuture<R> submit(Path file, Query<R> query) {
    return submit(Content.of(file), query);
  }

  /** Starts on bytes that lie anywhere, such as in an archive. */
  @Internal
  public <R> CompletableFuture<R> submit(Content content, Query<R> query) {
    return admit(List.of(content), query, numbers -> {}, () -> HeapReservation.UNLIMITED).get(0);
  }

  /** Answers for one text, and waits. */
  public <R> R run(String text, Query<R> query) {
    return run(TextInput.bytesOf(text), query);
  }

  /**
   * Answers for any number of files, one future each, in order. Either all are admitted or the call
   * throws. Cancelling a future drops its work. The futures complete on the model's own threads, so
   * attach slow work with an {@code Async} method. Do not modify the arrays until they complete.
   */
  public <R> List<CompletableFuture<R>> submit(List<byte[]> inputs, Query<R> query) {
    return submit(inputs, query, numbers -> {}, () -> HeapReservation.UNLIMITED);
  }

  /**
   * Starts on files for a caller that budgets its memory. Before a large answer is computed, {@code
   * room} is told how many numbers this call's answers will hold. What it throws fails that input.
   * Each input is decoded within a reservation of its own from {@code heap}.
   */
  @Internal
  public <R> List<CompletableFuture<R>> submit(
      List<byte[]> inputs, Query<R> query, LongConsumer room, Supplier<HeapReservation> heap) {
    return admit(inputs.stream().map(Content::of).toList(), query, room, heap);
  }

  /** How many inputs have been admitted and not yet answered. */
  public int waiting() {
    return options.maxWaiting - admission.availablePermits();
  }

  /** Answers what was admitted, then frees the native memory. */
  @Override
  public void close() {
    generators.close();
    decoders.close();
    batcher.close();
    engine.close();
  }

  /** One video may keep several lanes busy. While the model warms up, there is no batcher yet. */
  private int demand() {
    return waiting() == 0 ? 0 : Math.max(waiting(), batcher.busy());
  }

  private static <R> R await(CompletableFuture<R> answer) {
    try {
      return answer.join();
    } catch (CompletionException e) {
      throw e.getCause() instanceof Jepa4jException refusal ? refusal : e;
    }
  }

  private <R> List<CompletableFuture<R>> admit(
      List<Content> inputs, Query<R> query, LongConsumer room, Supplier<HeapReservation> heap) {
    QueryPlan<R> plan = query.plan(manifest);
    if (inputs.size() > options.maxWaiting) {
      throw TOO_LARGE.because(
          "%d inputs at once, and the limit is %d. Send them in parts.",
          inputs.size(), options.maxWaiting);
    }
    if (!admission.tryAcquire(inputs.size())) {
      throw BUSY.because("the model has too many inputs waiting. Try again shortly.");
    }
    InputContext.Allowance allowance = new InputContext.Allowance(options.maxAnswerNumbers, room);
    long admitted = System.nanoTime();
    Observer.Stage stage = query.generates() ? Observer.Stage.INFERENCE : Observer.Stage.DECODE;
    List<CompletableFuture<R>> answers = new ArrayList<>();
    List<Runnable> tasks = new ArrayList<>();
    for (Content input : inputs) {
      CompletableFuture<R> answer = new CompletableFuture<>();
      HeapReservation memory = heap.get();
      InputLimits limits =
          new InputLimits(
              options.maxPixels,
              options.maxVideoSeconds,
              options.maxTokens,
              query.truncation(),
              answer::isDone,
              memory::add);
      InputContext context = new InputContext(engine, limits, batcher, allowance, answer);
      // Cancelled, a FutureTask lets go of the input's bytes at once, not when its turn comes.
      FutureTask<?> task =
          new FutureTask<>(
              () -> {
                try (memory) {
                  prepare(input, context, plan, answer, admitted, stage);
                }
              },
              null);
      var unused = answer.whenComplete((result, failure) -> task.cancel(false));
      tasks.add(task);
      answers.add(afterLeaving(answer));
    }
    if (!(query.generates() ? generators : decoders).offer(tasks)) {
      answers.forEach(
          answer ->
              answer.completeExceptionally(
                  UNAVAILABLE.because("the model has been closed. Load it again.")));
    }
    return List.copyOf(answers);
  }

  /** The caller sees an answer only after its place is free again, and can still cancel it. */
  private <R> CompletableFuture<R> afterLeaving(CompletableFuture<R> answer) {
    CompletableFuture<R> visible = new CompletableFuture<>();
    var unused =
        answer.whenComplete(
            (result, failure) -> {
              admission.release();
              settle(visible, result, failure);
            });
    unused = visible.whenComplete((result, failure) -> answer.cancel(false));
    return visible;
  }

  private <R> void prepare(
      Content input,
      InputContext context,
      QueryPlan<R> plan,
      CompletableFuture<R> answer,
      long admitted,
      Observer.Stage stage) {
    long start = System.nanoTime();
    try (DecodedInput decoded = manifest.preprocessing().open(input, context.limits())) {
      var unused =
          plan.start(context, decoded)
              .whenComplete((result, failure) -> settle(answer, result, failure));
    } catch (RuntimeException | Error e) {
      answer.completeExceptionally(e);
    }
    options.observer.completed(Observer.Stage.QUEUE, 1, start - admitted);
    options.observer.completed(stage, 1, System.nanoTime() - start - context.blockedNanos());
  }

  private static <R> void settle(
      CompletableFuture<R> future, R result, @Nullable Throwable failure) {
    if (failure == null) {
      future.complete(result);
    } else {
      future.completeExceptionally(
          failure instanceof CompletionException
              ? requireNonNullElse(failure.getCause(), failure)
              : failure);
    }
  }

  private void runBatch(List<InputContext.Job<?>> batch) {
    long start = System.nanoTime();
    batch.forEach(
        job -> options.observer.completed(Observer.Stage.BATCH, 1, start - job.decoded()));
    Map<String, Tensor> outputs =
        engine.encode(
            batch.stream().map(InputContext.Job::input).toList(),
            batch.stream()
                .flatMap(job -> job.needs().stream())
                .filter(name -> !name.equals(Graphs.INPUT))
                .collect(Collectors.toSet()));
    for (int i = 0; i < batch.size(); i++) {
      if (!batch.get(i).done()) {
        batch.get(i).complete(engine, outputs, i);
      }
    }
    options.observer.completed(Observer.Stage.INFERENCE, batch.size(), System.nanoTime() - start);
  }
}
