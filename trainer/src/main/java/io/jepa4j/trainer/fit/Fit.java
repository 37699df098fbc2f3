package io.jepa4j.trainer.fit;

import static io.jepa4j.core.error.Jepa4jException.Kind.INVALID;

import com.fasterxml.jackson.databind.JsonNode;
import io.jepa4j.core.bundle.Checkpoint;
import io.jepa4j.core.layer.Parameter;
import io.jepa4j.core.layer.Parameters;
import io.jepa4j.core.network.Encoder;
import io.jepa4j.core.network.Head;
import io.jepa4j.core.network.Network;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.core.tensor.Weights;
import io.jepa4j.export.progress.Progress;
import io.jepa4j.trainer.config.Recipes;
import io.jepa4j.trainer.data.Indices;
import io.jepa4j.trainer.data.Seeds;
import io.jepa4j.trainer.data.Shuffle;
import io.jepa4j.trainer.loop.Arithmetics;
import io.jepa4j.trainer.loop.Length;
import io.jepa4j.trainer.loop.Loop;
import io.jepa4j.trainer.message.Messages;
import io.jepa4j.trainer.modality.FitTask;
import io.jepa4j.trainer.recipe.Recipe;
import io.jepa4j.trainer.torch.Torch;
import io.jepa4j.trainer.torch.TorchOps;
import io.jepa4j.trainer.torch.Variables;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Trains one head: first on the frozen encoder's cached features, and then, if asked, together with
 * the encoder. In that order, a new head's large gradients never reach the encoder.
 */
public final class Fit {
  private static final int ENCODE_TOKENS = 2048;
  private static final int MIN_EPOCH_STEPS = 20;
  private static final double MEMORY_SHARE = 0.3;

  /** The share of the remaining time that further copies of the features may take. */
  private static final double CACHING_SHARE = 0.4;

  /** The weights of the best epoch, and how the fit went. */
  record Outcome(
      Weights weights, int steps, int bestStep, List<JsonNode> metrics, List<String> skipped) {}

  private final Torch torch;
  private final Recipe recipe;
  private final Checkpoint model;
  private final Parameters encoderParameters = new Parameters().child(Network.ENCODER);
  private final Parameters headParameters;
  private final Classifier classifier;
  private final Examples train;
  private final Examples validation;
  private final BestEpochTracker tracker;
  private final Seeds seeds;
  private final int batchSize;
  private final int inputs;

  /** Measured while caching, to leave time for scoring the finished bundle. */
  private double validationSeconds;

  private Fit(FitTask.Request request, Recipe recipe, Task task) {
    this.recipe = recipe;
    torch = request.torch();
    model = request.model();
    Encoder encoder =
        new Encoder(
            encoderParameters, model.architecture().encoder(), model.preprocessing().shape());
    headParameters = new Parameters().child(Network.headPrefix(request.head()));
    Head.Spec spec = task.head();
    classifier =
        new Classifier(
            encoder,
            spec.build(headParameters, encoder),
            spec.reads(encoder.spec()),
            recipe.head().dice());
    train = new Examples(task.splits().train(), recipe.training(), torch.ranks());
    validation = new Examples(task.splits().validation(), recipe.training(), torch.ranks());
    inputs = task.splits().train().files().size();
    if (inputs < torch.ranks().size()) {
      throw INVALID.because(
          "there are %d training inputs for %d ranks. Use fewer ranks.",
          inputs, torch.ranks().size());
    }
    tracker = new BestEpochTracker(task, classifier);
    seeds = new Seeds(recipe.training().seed());
    batchSize = recipe.training().batchSize();
  }

  /** Trains a task's head, and on the leader writes its bundle. */
  public static Optional<FitTask.Result> run(FitTask.Request request, Recipe recipe, Task task) {
    Messages.say(
        "Fitting %d classes on %,d inputs, validating on %,d.",
        task.head().labels().size(),
        task.splits().train().files().size(),
        task.splits().validation().files().size());
    Outcome outcome =
        new Fit(request, recipe, task)
            .train(request.scratch(), request.deadline(), request.fineTune());
    return request.torch().ranks().isLeader()
        ? Optional.of(new HeadBundle(request, recipe, task).write(outcome))
        : Optional.empty();
  }

  /** Features that do not fit in memory go to a temporary file in {@code scratch}. */
  private Outcome train(Path scratch, Optional<Instant> deadline, boolean fineTune) {
    long memory = (long) (MEMORY_SHARE * Runtime.getRuntime().maxMemory());
    try (FeatureCache trainFeatures = new FeatureCache(scratch, memory);
        FeatureCache validationFeatures = new FeatureCache(scratch, memory / 4)) {
      double share = fineTune ? 0.3 : 1;
      cache(
          trainFeatures,
          validationFeatures,
          deadline.map(end -> share * CACHING_SHARE * secondsUntil(end)));
      Shuffle shuffle = new Shuffle(trainFeatures.size(), seeds);
      stage(
          recipe,
          length(deadline, share),
          List.of(headParameters),
          headParameters.initial(seeds.seed()),
          step -> trainFeatures.batch(shuffle.batch(step, batchSize)),
          () ->
              Indices.batches(validationFeatures.size(), batchSize).stream()
                  .map(validationFeatures::batch));
    }
    if (fineTune) {
      Shuffle shuffle = new Shuffle(train.size(), seeds);
      stage(
          Recipes.with(
              recipe,
              "optimiser.name=adamw",
              "optimiser.learning_rate=" + recipe.head().fineTuneLearningRate()),
          length(deadline, 1),
          List.of(encoderParameters, headParameters),
          Weights.union(List.of(model.weights(), tracker.best())),
          step ->
              IntStream.iterate(step, next -> next + 1)
                  .mapToObj(next -> train.batch(shuffle.batch(next, batchSize), next + 1L))
                  .flatMap(Optional::stream)
                  .findFirst()
                  .orElseThrow(),
          () ->
              Indices.batches(validation.size(), batchSize).stream()
                  .flatMap(indices -> validation.batch(indices, 0).stream()));
    }
    List<String> skipped =
        Stream.concat(train.skipped().stream(), validation.skipped().stream()).toList();
    return new Outcome(
        tracker.best(), tracker.steps(), tracker.bestStep(), tracker.metrics(), skipped);
  }

  /** The first copy of the training set is always made, and further ones while their time lasts. */
  private void cache(
      FeatureCache trainFeatures, FeatureCache validationFeatures, Optional<Double> seconds) {
    Instant start = Instant.now();
    try (Torch.Scope unused = torch.scope()) {
      Variables frozen = new Variables(torch);
      frozen.addFrozen(encoderParameters, model.weights());
      TorchOps ops = Arithmetics.ops(torch, frozen, recipe);
      encode(ops, validation, 0, validationFeatures, "Encoding the validation set");
      validationSeconds = -secondsUntil(start);
      double lastCopy = 0;
      for (int copy = 0;
          copy < recipe.head().copies()
              && (copy == 0 || lastCopy - secondsUntil(start) < seconds.orElse(Double.MAX_VALUE));
          copy++) {
        Instant began = Instant.now();
        encode(ops, train, copy, trainFeatures, "Encoding copy " + (copy + 1));
        lastCopy = -secondsUntil(began);
      }
    }
  }

  private void encode(TorchOps ops, Examples examples, int copy, FeatureCache cache, String title) {
    try (Progress progress = new Progress(title, 0, examples.size(), "files")) {
      int atOnce = Math.max(1, ENCODE_TOKENS / classifier.encoder().grid().tokens());
      for (int[] indices : Indices.batches(examples.size(), atOnce)) {
        examples
            .batch(indices, copy)
            .ifPresent(batch -> cache.add(classifier.features(ops, batch)));
        progress.update(indices[indices.length - 1] + 1L, "");
      }
    }
  }

  private void stage(
      Recipe settings,
      Length length,
      List<Parameters> learned,
      Weights start,
      IntFunction<Map<String, Tensor>> batches,
      Supplier<Stream<Map<String, Tensor>>> held) {
    try (Torch.Scope unused = torch.scope()) {
      Variables variables = new Variables(torch);
      learned.forEach(parameters -> variables.addLearned(parameters, start));
      Function<Parameter, Tensor> read = parameter -> torch.download(variables.get(parameter));
      Supplier<Weights> current =
          () -> Weights.union(learned.stream().map(part -> part.valued(read)).toList());
      Consumer<TorchOps> validate = ops -> tracker.validate(ops, held.get(), current);
      tracker.beginStage();
      Supervised objective =
          new Supervised(
              classifier,
              batches,
              tracker,
              Math.max(
                  MIN_EPOCH_STEPS, inputs / recipe.training().inputsPerStep(torch.ranks().size())),
              validate);
      new Loop<>(torch, variables, objective, settings, tracker).run(length);
      validate.accept(Arithmetics.ops(torch, variables, recipe));
    }
  }

  private Length length(Optional<Instant> deadline, double share) {
    // ONNX Runtime scores the validation set in float32, which is slower than encoding it was.
    double finishing =
        6 + 2 * validationSeconds * torch.ranks().size() + encoderParameters.count() / 4e6;
    return deadline
        .map(
            end ->
                Length.seconds(
                    torch.ranks().ofLeader(share * Math.max(3, secondsUntil(end) - finishing))))
        .orElse(
            Length.steps(
                Math.max(
                    recipe.training().steps() > 0 ? 1 : recipe.head().leastSteps(),
                    recipe.training().totalSteps(inputs, torch.ranks().size()))));
  }

  private static double secondsUntil(Instant instant) {
    return Duration.between(Instant.now(), instant).toMillis() / 1e3;
  }
}
