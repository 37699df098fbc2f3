package io.jepa4j.trainer.fit;

import static java.util.Objects.requireNonNull;

import ai.djl.ndarray.NDArray;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.jepa4j.core.storage.Json;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.core.tensor.Weights;
import io.jepa4j.trainer.evaluate.Confusion;
import io.jepa4j.trainer.loop.Journal;
import io.jepa4j.trainer.loop.Position;
import io.jepa4j.trainer.torch.Torch;
import io.jepa4j.trainer.torch.TorchOps;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Supplier;
import java.util.stream.Stream;

/**
 * Scores the weights on validation data from time to time, and keeps the best. It is also the fit's
 * log.
 */
final class BestEpochTracker implements Journal {
  private final Task task;
  private final Classifier classifier;
  private final List<JsonNode> metrics = new ArrayList<>();
  private final Map<String, Tensor> best = new HashMap<>();
  private double bestQuality = -1;
  private double bestLoss;
  private int bestStep;
  private int steps;
  private int stepsBeforeStage;

  BestEpochTracker(Task task, Classifier classifier) {
    this.task = task;
    this.classifier = classifier;
  }

  /** Steps count on from one loop to the next. */
  void beginStage() {
    stepsBeforeStage = steps;
  }

  /** Counts a step, and returns how many this stage has had. */
  int countStep() {
    return ++steps - stepsBeforeStage;
  }

  /**
   * Scores the current weights. The lower loss breaks a tie, which small validation sets often
   * give.
   */
  void validate(TorchOps ops, Stream<Map<String, Tensor>> batches, Supplier<Weights> current) {
    Torch torch = ops.torch();
    Confusion confusion = new Confusion(task.head().labels().size());
    double[] losses =
        batches.mapToDouble(batch -> score(torch, ops.inference(), batch, confusion)).toArray();
    double[] sums = torch.ranks().sum(Arrays.stream(losses).sum(), losses.length);
    double loss = sums[0] / sums[1];
    confusion.addOtherRanks(torch.ranks());
    double quality = task.quality(confusion);
    metrics.add(
        Json.MAPPER.valueToTree(
            new TreeMap<>(
                Map.of("step", steps, "validation_loss", loss, "validation_score", quality))));
    if (Double.isFinite(loss)
        && (quality > bestQuality || (quality == bestQuality && loss < bestLoss))) {
      bestQuality = quality;
      bestLoss = loss;
      bestStep = steps;
      Weights weights = current.get();
      weights.shapes().keySet().forEach(name -> best.put(name, weights.read(name)));
    }
  }

  Weights best() {
    return Weights.of(Map.copyOf(best));
  }

  int bestStep() {
    return bestStep;
  }

  int steps() {
    return steps;
  }

  List<JsonNode> metrics() {
    return metrics;
  }

  @Override
  public void save(Weights state, Position position) {
    // A fit is minutes long and is not resumed: what lasts is the best epoch.
  }

  @Override
  public void log(Map<String, Number> line) {
    metrics.add(Json.MAPPER.<ObjectNode>valueToTree(line).put("step", steps));
  }

  private double score(Torch torch, TorchOps ops, Map<String, Tensor> batch, Confusion confusion) {
    try (Torch.Scope unused = torch.scope()) {
      NDArray logits = classifier.logits(ops, batch);
      float[] predicted =
          torch
              .download(torch.script("torch.max($logits, 1)[1]").with("logits", logits).run())
              .data();
      float[] truth = requireNonNull(batch.get(FeatureCache.TARGET)).data();
      for (int i = 0; i < truth.length; i++) {
        confusion.add((int) truth[i], (int) predicted[i]);
      }
      return torch.number(classifier.loss(ops, logits, batch));
    }
  }
}
