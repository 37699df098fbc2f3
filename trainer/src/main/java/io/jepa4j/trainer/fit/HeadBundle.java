package io.jepa4j.trainer.fit;

import io.jepa4j.core.bundle.Bundle;
import io.jepa4j.core.bundle.Card;
import io.jepa4j.core.network.Architecture;
import io.jepa4j.core.network.Network;
import io.jepa4j.core.storage.Staged;
import io.jepa4j.export.freeze.Exporter;
import io.jepa4j.export.progress.Progress;
import io.jepa4j.inference.model.Model;
import io.jepa4j.inference.model.ModelOptions;
import io.jepa4j.trainer.evaluate.HeadScorer;
import io.jepa4j.trainer.evaluate.HeadScores;
import io.jepa4j.trainer.evaluate.Warnings;
import io.jepa4j.trainer.modality.FitTask;
import io.jepa4j.trainer.parallel.Ranks;
import io.jepa4j.trainer.recipe.CardSettings;
import io.jepa4j.trainer.recipe.Recipe;
import io.jepa4j.trainer.report.FitReport;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** Puts a fitted head into a bundle, scores it as it will be served, and writes its report. */
public record HeadBundle(FitTask.Request request, Recipe recipe, Task task) {
  FitTask.Result write(Fit.Outcome outcome) {
    String name = request.head();
    boolean encoderChanged =
        outcome.weights().shapes().keySet().stream()
            .anyMatch(key -> key.startsWith(Network.ENCODER + "."));
    Architecture before = request.model().architecture();
    // What was trained on the old encoder is meaningless on a changed one.
    Architecture kept =
        encoderChanged ? new Architecture(before.encoder(), null, Map.of()) : before;
    if (encoderChanged) {
      Progress.say(
          "The encoder has changed, so this bundle has a new fingerprint, no predictor and no other"
              + " head.");
    }
    Card fitted = card(outcome, encoderChanged);
    Bundle bundle = request.export(kept.withHead(name, task.head()), outcome.weights(), fitted);
    ModelOptions options = ModelOptions.defaults().withDevice(request.torch().device());
    try (Model served = Model.load(bundle.folder(), options)) {
      HeadScorer scorer =
          new HeadScorer(served, name, recipe.training().maxUnreadable(), Ranks.ALONE);
      HeadScores scores = task.validation().score(scorer, task.head());
      Card card = fitted.withMoreScores(name + ".validation_", scores.scores());
      bundle.with(card);
      List<String> warnings = new ArrayList<>(scores.warnings(name));
      warnings.addAll(Warnings.ifTooShort(outcome.steps(), request.deadline().isPresent()));
      Staged.write(
          bundle.file(Bundle.REPORT),
          FitReport.render(
              name,
              card,
              scores,
              warnings,
              outcome.metrics(),
              outcome.skipped(),
              one -> task.splits().validation().files().get(one),
              one -> task.illustrate(scorer, one)));
      return new FitTask.Result(scores.title("Validation"), scores.tables(), warnings);
    }
  }

  private Card card(Fit.Outcome outcome, boolean encoderChanged) {
    return card(
        request,
        recipe.card(),
        encoderChanged,
        Map.of(
            "data", recipe.card().data(),
            "training_images", task.splits().train().files().size(),
            "validation_images", task.splits().validation().files().size(),
            "steps", outcome.steps(),
            "best_step", outcome.bestStep(),
            "fine_tuned", encoderChanged,
            "recipe",
                Map.of(
                    "head", recipe.head(),
                    "augment", recipe.augment(),
                    "optimiser", recipe.optimiser(),
                    "training", recipe.training())));
  }

  /** A model's card once it has a new head: with that head's origin, and no stale scores. */
  public static Card card(
      FitTask.Request request,
      CardSettings given,
      boolean encoderChanged,
      Map<String, Object> origin) {
    Card old = request.model().card();
    String name = request.head();
    Map<String, Double> scores = new HashMap<>(old.scores());
    scores
        .keySet()
        .removeIf(
            key ->
                encoderChanged
                    || key.startsWith(name + ".")
                    || key.equals(Exporter.MEAN_COSINE)
                    || key.equals(Exporter.MIN_COSINE));
    Map<String, Object> provenance = new TreeMap<>(old.provenance());
    provenance.keySet().removeIf(key -> encoderChanged && key.startsWith(Network.headPrefix("")));
    provenance.put(Network.headPrefix(name), origin);
    return new Card(
        given.description().isEmpty() ? old.description() : given.description(),
        given.licence().equals(Card.UNSTATED_LICENCE) ? old.licence() : given.licence(),
        provenance,
        scores);
  }
}
