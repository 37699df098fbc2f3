package io.jepa4j.trainer.series;

import static io.jepa4j.core.error.Jepa4jException.Kind.INVALID;
import static io.jepa4j.trainer.message.Messages.format;
import static java.util.Objects.requireNonNull;

import ai.djl.ndarray.NDArray;
import io.jepa4j.core.bundle.Bundle;
import io.jepa4j.core.bundle.Card;
import io.jepa4j.core.bundle.Checkpoint;
import io.jepa4j.core.layer.Linear;
import io.jepa4j.core.network.Architecture;
import io.jepa4j.core.network.Network;
import io.jepa4j.core.series.Forecaster;
import io.jepa4j.core.series.RecordingPreprocessing;
import io.jepa4j.core.series.SeriesPreprocessing;
import io.jepa4j.core.storage.Staged;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.core.tensor.Weights;
import io.jepa4j.export.progress.Progress;
import io.jepa4j.trainer.data.Holdout;
import io.jepa4j.trainer.fit.HeadBundle;
import io.jepa4j.trainer.labels.Columns;
import io.jepa4j.trainer.message.Messages;
import io.jepa4j.trainer.modality.FitTask;
import io.jepa4j.trainer.modality.Measurement;
import io.jepa4j.trainer.recipe.Recipe;
import io.jepa4j.trainer.report.Page;
import io.jepa4j.trainer.torch.Torch;
import io.jepa4j.trainer.torch.TorchOps;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.ToDoubleFunction;

/**
 * Fits a forecaster on a frozen encoder. The head is linear, so it is solved for, not trained:
 * first on the history alone, which is kept as the baseline, and then with the encoder's features,
 * as far as they help on validation data.
 */
final class ForecastFit {
  private static final int MAX_WINDOWS = 1 << 16;
  private static final int MAX_VALIDATION_WINDOWS = 1 << 14;
  private static final int MIN_WINDOWS_PER_WEIGHT = 5;
  private static final List<Float> PENALTIES =
      List.of(1e-5f, 1e-4f, 1e-3f, 1e-2f, 0.1f, 1f, 10f, 1e4f);

  private final Torch torch;
  private final Checkpoint model;
  private final String name;
  private final Forecaster.Spec spec;
  private final Architecture architecture;
  private final Network network;
  private final Forecaster head;
  private final TorchOps ops;
  private boolean stoppedEarly;

  ForecastFit(Torch torch, Checkpoint model, String name, Forecaster.Spec spec) {
    this.torch = torch;
    this.model = model;
    this.name = name;
    this.spec = spec;
    if (!(SeriesPreprocessing.of(model.preprocessing()) instanceof RecordingPreprocessing)) {
      throw INVALID.because(
          "the model was made for short cases, and forecasts need one for recordings. Pretrain one"
              + " with the recipe series-recording.");
    }
    architecture = model.architecture().withHead(name, spec);
    network = new Network(architecture, model.preprocessing().shape());
    head = (Forecaster) requireNonNull(network.heads().get(name));
    ops = TorchOps.frozen(torch, network.parameters().child(Network.ENCODER), model.weights());
  }

  /**
   * Writes the bundle, and gives its scores on the validation data: that given, or the end of the
   * training data.
   */
  FitTask.Result run(FitTask.Request request) {
    Recipe recipe = request.recipes().apply("fit-forecast");
    Columns columns = request.data().columns;
    Recordings given = ForecastWindows.places(request.train(), columns, spec);
    Holdout<ForecastWindows> data =
        request
            .validation()
            .map(path -> new Holdout<>(given, ForecastWindows.places(path, columns, spec)))
            .orElseGet(() -> given.splitByTime(recipe.head().validation(), spec.horizon()))
            .map(part -> new ForecastWindows(part, model.preprocessing(), spec));
    Messages.say(
        "Fitting %d steps from %d on %,d windows, validating on %,d.",
        spec.horizon(), spec.context(), data.train().size(), data.validation().size());
    Moments fitted = measure("Encoding train", data.train(), MAX_WINDOWS, request.deadline());
    boolean outOfTime = stoppedEarly;
    Moments held =
        measure(
            "Encoding validation", data.validation(), MAX_VALIDATION_WINDOWS, request.deadline());
    if (fitted.rows() == 0 || held.rows() == 0) {
      throw INVALID.because(
          "%s has too few stretches that are mostly recorded, for training and for validation. Give"
              + " more, or a lower --context and --horizon.",
          request.train());
    }

    float plain = best(penalty -> held.loss(fitted.solve(penalties(penalty, 0, spec.context()))));
    int all = head.linear().inputs();
    float learned = best(penalty -> held.loss(fitted.solve(penalties(plain, penalty, all))));
    Map<String, Tensor> weights =
        new HashMap<>(layer(head.linear(), fitted.solve(penalties(plain, learned, all))));
    weights.putAll(layer(head.ridge(), fitted.solve(penalties(plain, 0, spec.context()))));

    Card card =
        HeadBundle.card(
            request,
            recipe.card(),
            false,
            Map.ofEntries(
                Map.entry("data", recipe.card().data()),
                Map.entry("training_windows", fitted.rows()),
                Map.entry("history_penalty", plain),
                Map.entry("encoder_penalty", learned)));
    Bundle bundle = request.export(architecture, Weights.of(weights), card);
    Measurement scores = ForecastScores.of(bundle, name, data.validation(), MAX_VALIDATION_WINDOWS);
    bundle.with(card.withMoreScores(name + ".validation_", scores.scores()));
    List<String> warnings = new ArrayList<>(scores.warnings());
    if (outOfTime && fitted.rows() < (long) MIN_WINDOWS_PER_WEIGHT * all) {
      warnings.add(
          format(
              "The fit was too short: it read %,d of %,d windows. Raise --minutes, or leave it"
                  + " out.",
              fitted.rows(), data.train().size()));
    }
    Staged.write(
        bundle.file(Bundle.REPORT),
        new Page("Head " + name)
            .warnings(warnings)
            .paragraph("On validation data. " + scores.title())
            .table(scores.table())
            .html());
    return new FitTask.Result("Validation. " + scores.title(), List.of(scores.table()), warnings);
  }

  /** Stops early when half of the time that is left has gone. */
  private Moments measure(
      String task, ForecastWindows windows, int most, Optional<Instant> deadline) {
    Optional<Instant> stop =
        deadline.map(end -> end.minus(Duration.between(Instant.now(), end).dividedBy(2)));
    Moments moments = new Moments(torch, head.linear().inputs(), spec.horizon());
    try (Progress progress = new Progress(task, 0, Math.min(most, windows.size()), "windows")) {
      for (Iterator<ForecastWindows.Batch> batches = windows.batches(most).iterator();
          batches.hasNext(); ) {
        ForecastWindows.Batch batch = batches.next();
        try (Torch.Scope unused = torch.scope()) {
          NDArray tokens = network.encoder().apply(ops, torch.upload(batch.inputs()));
          moments.add(
              head.regressors(ops, torch.upload(batch.history()), tokens),
              torch.upload(batch.targets()));
        }
        progress.update(moments.rows(), "");
        if (stop.filter(Instant.now()::isAfter).isPresent()) {
          stoppedEarly = batches.hasNext();
          break;
        }
      }
    }
    return moments;
  }

  private float best(ToDoubleFunction<Float> loss) {
    try (Torch.Scope unused = torch.scope()) {
      List<Double> losses = PENALTIES.stream().map(loss::applyAsDouble).toList();
      return PENALTIES.get(losses.indexOf(Collections.min(losses)));
    }
  }

  private float[] penalties(float onHistory, float onEncoder, int regressors) {
    float[] penalties = new float[regressors];
    Arrays.fill(penalties, onEncoder);
    Arrays.fill(penalties, 0, spec.context(), onHistory);
    return penalties;
  }

  private Map<String, Tensor> layer(Linear layer, NDArray solution) {
    List<NDArray> parts =
        torch.script("[$solution[0], $solution[1:].t()]").with("solution", solution).runForList();
    return Map.of(
        layer.bias().name(),
        torch.download(parts.get(0)),
        layer.weight().name(),
        torch.download(parts.get(1)));
  }
}
