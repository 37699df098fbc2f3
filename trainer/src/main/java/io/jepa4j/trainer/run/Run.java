package io.jepa4j.trainer.run;

import com.fasterxml.jackson.databind.JsonNode;
import io.jepa4j.core.bundle.Bundle;
import io.jepa4j.core.bundle.Card;
import io.jepa4j.core.bundle.Checkpoint;
import io.jepa4j.core.bundle.Precision;
import io.jepa4j.core.layer.Parameters;
import io.jepa4j.core.network.Network;
import io.jepa4j.core.storage.Staged;
import io.jepa4j.core.tensor.Weights;
import io.jepa4j.export.family.ImportOptions;
import io.jepa4j.export.freeze.Exporter;
import io.jepa4j.export.progress.Progress;
import io.jepa4j.trainer.data.Corpus;
import io.jepa4j.trainer.data.ImageViews;
import io.jepa4j.trainer.data.Seeds;
import io.jepa4j.trainer.data.Unreadable;
import io.jepa4j.trainer.loop.CollapseMonitor;
import io.jepa4j.trainer.loop.Length;
import io.jepa4j.trainer.loop.Loop;
import io.jepa4j.trainer.loop.Position;
import io.jepa4j.trainer.mask.Masks;
import io.jepa4j.trainer.objective.Distillation;
import io.jepa4j.trainer.objective.IJepa;
import io.jepa4j.trainer.objective.LeJepa;
import io.jepa4j.trainer.objective.Pretraining;
import io.jepa4j.trainer.objective.Student;
import io.jepa4j.trainer.recipe.Recipe;
import io.jepa4j.trainer.recipe.Recipes;
import io.jepa4j.trainer.report.PretrainingReport;
import io.jepa4j.trainer.torch.Torch;
import io.jepa4j.trainer.torch.TorchSource;
import io.jepa4j.trainer.torch.Variables;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.BiConsumer;
import java.util.function.BooleanSupplier;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Carries out a plan: trains from wherever its folder left off, then exports and reports. */
public final class Run {

  private final Torch torch;
  private final RunFolder folder;
  private final Plan plan;
  private final Recipe recipe;
  private final Corpus corpus;
  private final Unreadable unreadable;
  private final Checkpoint start;
  private final Variables variables;
  private final Pretraining<?> objective;

  public Run(Torch torch, RunFolder folder, Plan plan, Corpus corpus) {
    this.torch = torch;
    this.folder = folder;
    this.plan = plan;
    this.corpus = corpus;
    recipe = plan.recipe();
    unreadable = new Unreadable(corpus.size(), recipe.training().maxUnreadable());
    start = Plan.start(recipe, plan.from());
    variables = new Variables(torch);
    objective = objective();
  }

  /**
   * Trains to the end, or until a stop is asked for.
   *
   * @param setUp the time that the command has taken so far, which counts against {@code --minutes}
   * @return where it ended, if it reached the end
   */
  public Optional<Position> train(Duration setUp, BooleanSupplier stop) {
    Loop<?> loop = new Loop<>(torch, variables, objective, recipe, folder);
    Position from = folder.restore(variables);
    Length length = length(setUp);
    Progress.say(
        String.format(
            Locale.ROOT,
            "%s a %,d-parameter encoder on %,d inputs, on %s in %s.",
            from.step() == 0 ? "Pretraining" : "From step " + from.step() + ", pretraining",
            start.network().parameters().child(Network.ENCODER).count(),
            corpus.size(),
            torch.device(),
            Loop.usesBfloat16(torch, recipe) ? "bf16" : "fp32"));
    Position end = loop.run(from, length, stop);
    return length.progress(end) < 1 ? Optional.empty() : Optional.of(end);
  }

  /** Writes the bundle and the report. */
  public Bundle finish(Position end) {
    Parameters parameters = start.network().parameters();
    Weights state = variables.weights();
    Weights trained =
        parameters.valued(parameter -> state.read(objective.variableOf(parameter.name())));
    Card card =
        new Card(start.card().description(), start.card().licence(), provenance(end), Map.of());
    Bundle bundle =
        new Exporter(Precision.FP32, List.of(), new TorchSource(torch, parameters))
            .export(
                new Checkpoint(start.architecture(), start.preprocessing(), trained, card),
                folder.model());
    List<String> skipped = unreadable.lines();
    if (!skipped.isEmpty()) {
      Staged.write(folder.file("unreadable.txt"), String.join("\n", skipped) + "\n");
      Progress.say(
          "Unreadable files skipped: "
              + skipped.size()
              + ". They are listed in "
              + folder.file("unreadable.txt"));
    }
    List<JsonNode> metrics = folder.metrics();
    Optional<String> collapse = lastReading(metrics).flatMap(CollapseMonitor.Reading::collapse);
    collapse.ifPresent(Progress::say);
    Staged.write(
        folder.file("report.html"),
        PretrainingReport.render(card, metrics, collapse, skipped, Recipes.toYaml(recipe)));
    return bundle;
  }

  private Pretraining<?> objective() {
    Seeds seeds = new Seeds(recipe.training().seed());
    Network network = start.network();
    Checkpoint teacher = teacher();
    int longest = Math.max(longestSide(start), teacher == null ? 0 : longestSide(teacher));
    Student student =
        new Student(
            start,
            network,
            ImageViews.of(corpus, recipe, longest, unreadable),
            Masks.samplers(recipe, network.encoder().grid()),
            recipe.distance(),
            seeds);
    if (teacher != null) {
      return new Distillation(student, teacher, variables);
    }
    return switch (recipe.objective()) {
      case IJEPA, VJEPA -> new IJepa(student, recipe.ijepa(), variables);
      case LEJEPA -> new LeJepa(student, recipe.lejepa(), variables);
    };
  }

  private @Nullable Checkpoint teacher() {
    if (plan.teacher() == null) {
      return null;
    }
    ImportOptions size = new ImportOptions();
    size.imageSize = recipe.teacher().imageSize() > 0 ? recipe.teacher().imageSize() : null;
    return size.resize(Bundle.open(Path.of(plan.teacher())).checkpoint());
  }

  private static int longestSide(Checkpoint model) {
    int[] shape = model.preprocessing().shape();
    return Math.max(shape[shape.length - 1], shape[shape.length - 2]);
  }

  private Length length(Duration setUp) {
    Double minutes = plan.minutes();
    if (minutes == null) {
      return Length.steps(recipe.training().totalSteps(corpus.size()));
    }
    // Leaves time for the last step, the checkpoint and the export, which grow with the model.
    double finishing = 4 + start.network().parameters().count() / 5e6;
    double seconds = 60 * minutes;
    return Length.seconds(Math.max(seconds / 4, seconds - finishing - setUp.toMillis() / 1e3));
  }

  private Map<String, Object> provenance(Position end) {
    String data = recipe.card().data();
    Map<String, Object> provenance = new TreeMap<>();
    provenance.put(
        "data",
        data.isEmpty()
            ? plan.data().stream()
                .map(source -> String.valueOf(Path.of(source).getFileName()))
                .collect(Collectors.joining(", "))
            : data);
    provenance.put("inputs", corpus.size());
    provenance.put("steps", end.step());
    provenance.put("training_seconds", Math.round(end.seconds()));
    provenance.put("device", torch.device().toString());
    provenance.put("recipe", recipe);
    BiConsumer<String, String> credit =
        (role, bundle) -> {
          Card card = Bundle.open(Path.of(bundle)).manifest().card();
          provenance.put(role, card.description() + " Licence: " + card.licence() + ".");
        };
    Optional.ofNullable(plan.from()).ifPresent(bundle -> credit.accept("started_from", bundle));
    Optional.ofNullable(plan.teacher()).ifPresent(bundle -> credit.accept("teacher", bundle));
    return provenance;
  }

  private Optional<CollapseMonitor.Reading> lastReading(List<JsonNode> metrics) {
    return metrics.stream()
        .reduce((earlier, later) -> later)
        .map(
            last ->
                new CollapseMonitor.Reading(
                    last.path("spread").asDouble(),
                    last.path("effective_rank").asDouble(),
                    recipe.training().batchSize()));
  }
}
