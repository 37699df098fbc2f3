package io.jepa4j.trainer.cells;

import com.fasterxml.jackson.databind.JsonNode;
import io.jepa4j.core.cells.Cell;
import io.jepa4j.core.cells.ExpressionPreprocessing;
import io.jepa4j.core.cells.Perturbation;
import io.jepa4j.core.cells.PerturbationHead;
import io.jepa4j.core.storage.Json;
import io.jepa4j.core.tensor.Vectors;
import io.jepa4j.export.progress.Progress;
import io.jepa4j.inference.model.Model;
import io.jepa4j.inference.model.Perturbed;
import io.jepa4j.inference.model.Query;
import io.jepa4j.trainer.cells.PerturbationScores.Method;
import io.jepa4j.trainer.config.Recipes;
import io.jepa4j.trainer.message.Messages;
import io.jepa4j.trainer.modality.EvaluationInput;
import io.jepa4j.trainer.modality.Measurement;
import java.nio.file.Path;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Scores a served model's predicted changes beside the baselines'. It is shown only the control
 * cells of the test data.
 */
final class PerturbationEvaluator {
  private static final int CONTROLS = 256;

  private final EvaluationInput evaluation;
  private final ExpressionPreprocessing preprocessing;
  private final PerturbationHead.Spec spec;
  private final PerturbationHead.Vocabulary vocabulary;

  PerturbationEvaluator(EvaluationInput evaluation, PerturbationHead.Spec spec) {
    this.evaluation = evaluation;
    this.spec = spec;
    preprocessing = (ExpressionPreprocessing) evaluation.bundle().manifest().preprocessing();
    vocabulary = new PerturbationHead.Vocabulary(spec, preprocessing.genes());
  }

  List<Measurement> run() {
    Screen screen = read(evaluation.test());
    if (screen.perturbations().isEmpty()) {
      Progress.say(
          evaluation.test()
              + " has no controls beside perturbed cells, so no perturbations are scored.");
      return List.of();
    }
    Effects test = new Effects(screen, preprocessing);
    Baselines baselines =
        new Baselines(
            evaluation.torch(),
            evaluation.train().map(data -> new Effects(read(data), preprocessing)).orElse(test),
            preprocessing.genes());
    if (evaluation.train().isEmpty()) {
      Progress.say(
          "Without --train, the mean is that of the other test perturbations, and the other"
              + " baselines are left out.");
    }
    PerturbationScores seen = new PerturbationScores(test.controls().mean());
    PerturbationScores unseen = new PerturbationScores(test.controls().mean());
    Map<Boolean, List<Perturbation>> known =
        test.perturbations().stream()
            .collect(
                Collectors.partitioningBy(
                    done -> done.genes().stream().allMatch(vocabulary::knows)));
    List<Perturbation> unknown = known.getOrDefault(false, List.of());
    if (!unknown.isEmpty()) {
      Progress.say(
          "Not scored, since the model has neither measured nor perturbed their genes: "
              + Messages.some(unknown.stream().map(this::name).toList()));
    }
    List<Perturbation> scored = known.getOrDefault(true, List.of());
    try (Model model = evaluation.load();
        Progress progress = new Progress("Perturbing", 0, scored.size(), "perturbations")) {
      for (int i = 0; i < scored.size(); i++) {
        Perturbation perturbation = scored.get(i);
        Map<Method, float[]> predictions = simple(baselines, perturbation);
        predictions.put(Method.MODEL, predict(model, test.contrasts(perturbation)));
        boolean wasSeen =
            perturbation.genes().stream().allMatch(vocabulary::wasPerturbed)
                && (evaluation.train().isEmpty() || predictions.containsKey(Method.OWN_MEAN));
        (wasSeen ? seen : unseen)
            .add(
                name(perturbation),
                test.cells(perturbation),
                test.change(perturbation),
                predictions);
        progress.update(i + 1L, "");
      }
    }
    return Stream.of(
            seen.measurement("seen", "Perturbations seen in training"),
            unseen.measurement("unseen", "Perturbations not seen in training"))
        .flatMap(Optional::stream)
        .toList();
  }

  private Map<Method, float[]> simple(Baselines baselines, Perturbation perturbation) {
    Map<Method, float[]> predictions =
        new HashMap<>(Map.of(Method.NO_CHANGE, new float[spec.genes()]));
    if (evaluation.train().isEmpty()) {
      baselines.meanWithout(perturbation).ifPresent(change -> predictions.put(Method.MEAN, change));
      return predictions;
    }
    predictions.put(Method.MEAN, baselines.mean());
    baselines.own(perturbation).ifPresent(change -> predictions.put(Method.OWN_MEAN, change));
    baselines.additive(perturbation).ifPresent(change -> predictions.put(Method.ADDITIVE, change));
    if (!predictions.containsKey(Method.OWN_MEAN)) {
      baselines.linear(perturbation).ifPresent(change -> predictions.put(Method.LINEAR, change));
    }
    return predictions;
  }

  /** The mean over controls, taken from each batch as the perturbed cells are. */
  private float[] predict(Model model, List<Effects.Contrast> contrasts) {
    Query<Perturbed> query = Query.perturbed(contrasts.get(0).perturbation(), false);
    List<List<Cell>> pools =
        contrasts.stream()
            .flatMap(
                contrast ->
                    Collections.nCopies(contrast.size(), contrast.controls().cells()).stream())
            .toList();
    List<CompletableFuture<Perturbed>> answers =
        IntStream.range(0, CONTROLS)
            .mapToObj(i -> model.submit(spread(spread(pools, i), i), query))
            .toList();
    List<String> genes = preprocessing.genes().genes();
    return Vectors.mean(
        answers.stream()
            .map(answer -> answer.join().change())
            .map(
                change ->
                    Effects.floats(genes.size(), gene -> change.getOrDefault(genes.get(gene), 0f)))
            .toList());
  }

  private static <E> E spread(List<E> all, int turn) {
    return all.get((int) ((long) turn * all.size() / CONTROLS));
  }

  /** With the type and the dose only where they are not the usual ones. */
  private String name(Perturbation perturbation) {
    return String.join("+", perturbation.genes())
        + Optional.ofNullable(perturbation.type())
            .filter(type -> type != spec.types().get(0))
            .map(type -> " " + type.key())
            .orElse("")
        + Optional.ofNullable(perturbation.dose())
            .filter(dose -> dose != spec.highestDose())
            .map(dose -> " at " + dose)
            .orElse("");
  }

  /** Annotations are read as the model's training read them. */
  private Screen read(Path data) {
    JsonNode trained =
        Json.MAPPER
            .valueToTree(evaluation.bundle().manifest().card().provenance())
            .path("recipe")
            .path("cells");
    CellSettings settings =
        trained.isObject()
            ? Json.MAPPER.convertValue(trained, CellSettings.class)
            : Recipes.load(CellModality.RECIPE, List.of()).section(CellSettings.class);
    Screen screen =
        Screen.read(List.of(data), evaluation.columns(), settings, preprocessing.genes());
    CellModality.reportMissing(screen, preprocessing);
    return screen;
  }
}
