package io.jepa4j.trainer.run;

import static java.util.Objects.requireNonNull;

import ai.djl.ndarray.NDArray;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.trainer.data.Dataset;
import io.jepa4j.trainer.data.Views;
import io.jepa4j.trainer.evaluate.Probes;
import io.jepa4j.trainer.loop.Loop;
import io.jepa4j.trainer.loop.Objective;
import io.jepa4j.trainer.loop.Position;
import io.jepa4j.trainer.torch.Torch;
import io.jepa4j.trainer.torch.TorchOps;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;

/**
 * Scores a run on held-out inputs as it goes, and keeps the best weights. Where the data shows
 * classes, the best is by a nearest-neighbour probe. Else it is by the loss, which says much less.
 */
final class Validation implements Loop.Watcher {
  private static final int CHECKS = 20;
  private static final int MAX_INPUTS = 1024;
  private static final int MAX_BATCHES = 4;

  /** Inputs with their views, and how many a rank takes at once. */
  record Data(Dataset corpus, Views views, int batchSize) {}

  private final TrainingModel model;
  private final Objective<?> objective;
  private final Data train;
  private final Data held;
  private final RunFolder folder;
  private final List<String> classes;
  private final int batches;
  private final int leastSteps;
  private int lastStep;
  private double lastProgress;

  Validation(TrainingModel model, Data train, Data held, RunFolder folder, Position from) {
    this.model = model;
    this.train = train;
    this.held = held;
    this.folder = folder;
    objective = model.objective().on(held.views());
    List<String> labels = labels(train, train.corpus().sample(MAX_INPUTS));
    List<String> distinct = labels.stream().distinct().sorted().toList();
    // A folder for every input or two, such as one per day, is not a set of classes.
    classes =
        distinct.size() > 1 && !distinct.contains("") && 2 * distinct.size() <= labels.size()
            ? distinct
            : List.of();
    int ranks = model.torch().ranks().size();
    batches = Math.max(1, Math.min(MAX_BATCHES, held.corpus().size() / (ranks * held.batchSize())));
    // Validating takes no more than about a twentieth of the time.
    leastSteps =
        10 * batches
            + (classes.isEmpty()
                ? 0
                : 5
                    * (labels.size() + Math.min(MAX_INPUTS, held.corpus().size()))
                    / (ranks * train.batchSize()));
    lastStep = from.step();
  }

  @Override
  public void after(TorchOps ops, Position position, double progress) {
    if (progress < 1
        && (progress < lastProgress + 1.0 / CHECKS || position.step() < lastStep + leastSteps)) {
      return;
    }
    lastStep = position.step();
    lastProgress = progress;
    Map<String, Double> scores = new LinkedHashMap<>();
    for (int index = 0; index < batches; index++) {
      addLoss(ops.inference(), objective, index, scores);
    }
    if (!classes.isEmpty()) {
      scores.put("probe_accuracy", probe(ops));
    }
    if (scores.values().stream().allMatch(Double::isFinite)) {
      Map<String, Number> line = new LinkedHashMap<>(Map.of("step", position.step() - 1));
      line.putAll(scores);
      folder.log(line);
      folder
          .checkpoints()
          .offerBest(
              model.weights(),
              position.step(),
              classes.isEmpty()
                  ? -requireNonNull(scores.get("validation_loss"))
                  : requireNonNull(scores.get("probe_accuracy")));
    }
  }

  /** Always the same views and the final masks, so that one check can be compared with the next. */
  private <B> void addLoss(
      TorchOps ops, Objective<B> scored, int index, Map<String, Double> scores) {
    Torch torch = ops.torch();
    try (Torch.Scope unused = torch.scope()) {
      Objective.Loss loss = scored.loss(ops, scored.batch(index, 1));
      BiConsumer<String, NDArray> add =
          (name, value) ->
              scores.merge(
                  "validation_" + name,
                  torch.number(torch.meanOverRanks(value)) / batches,
                  Double::sum);
      add.accept("loss", loss.total());
      if (index == 0) {
        loss.terms()
            .forEach(
                (name, term) ->
                    scores.put("validation_" + name, torch.number(torch.meanOverRanks(term))));
      }
    }
  }

  private double probe(TorchOps ops) {
    try (Torch.Scope unused = ops.torch().scope()) {
      return new Probes(ops.torch(), embed(ops, train), embed(ops, held), classes.size())
          .nearestNeighbours();
    }
  }

  private Probes.Split embed(TorchOps ops, Data data) {
    Torch torch = ops.torch();
    int[] sample = data.corpus().sample(MAX_INPUTS);
    int[] own = Arrays.stream(torch.ranks().share(sample.length)).map(i -> sample[i]).toArray();
    int[] numbers = labels(data, own).stream().mapToInt(classes::indexOf).toArray();
    return new Probes.Split(
        torch.gather(torch.upload(model.embed(ops, data.views(), own, data.batchSize()))),
        torch.gather(torch.upload(Tensor.indices(numbers))));
  }

  private static List<String> labels(Data data, int[] indices) {
    return Arrays.stream(indices).mapToObj(data.corpus()::label).toList();
  }
}
