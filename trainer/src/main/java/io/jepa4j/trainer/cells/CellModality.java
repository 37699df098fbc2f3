package io.jepa4j.trainer.cells;

import static io.jepa4j.core.error.Jepa4jException.Kind.INVALID;

import io.jepa4j.core.bundle.Checkpoint;
import io.jepa4j.core.bundle.Manifest;
import io.jepa4j.core.cells.Cell;
import io.jepa4j.core.cells.CellFiles;
import io.jepa4j.core.cells.CellMatrix;
import io.jepa4j.core.cells.ExpressionPreprocessing;
import io.jepa4j.core.cells.ExpressionStem;
import io.jepa4j.core.cells.GeneIndex;
import io.jepa4j.core.cells.Perturbation;
import io.jepa4j.core.cells.PerturbationHead;
import io.jepa4j.core.device.Device;
import io.jepa4j.core.network.Architecture;
import io.jepa4j.core.network.Head;
import io.jepa4j.core.network.Network;
import io.jepa4j.core.network.Stem;
import io.jepa4j.core.tensor.Weights;
import io.jepa4j.export.progress.Progress;
import io.jepa4j.trainer.data.Dataset;
import io.jepa4j.trainer.data.NamedFile;
import io.jepa4j.trainer.data.Sources;
import io.jepa4j.trainer.evaluate.Baseline;
import io.jepa4j.trainer.labels.Columns;
import io.jepa4j.trainer.labels.LabelledFiles;
import io.jepa4j.trainer.message.Messages;
import io.jepa4j.trainer.modality.Design;
import io.jepa4j.trainer.modality.EvaluationInput;
import io.jepa4j.trainer.modality.Measurement;
import io.jepa4j.trainer.modality.Modality;
import io.jepa4j.trainer.modality.RecipeChoice;
import io.jepa4j.trainer.objective.Pretraining;
import io.jepa4j.trainer.objective.Student;
import io.jepa4j.trainer.recipe.Recipe;
import io.jepa4j.trainer.torch.Variables;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * Single cells: an encoder of expression profiles and, for a screen, the predictor of its
 * perturbations.
 */
public final class CellModality implements Modality {
  static final String RECIPE = "cells-tiny";

  private static final GeneIndex NO_GENES = new GeneIndex(List.of());
  private static final int SAMPLE = 20_000;

  /** Below this size, the recipe's epochs are too few steps. */
  private static final long SMALL_BYTES = 20 << 20;

  @Override
  public String name() {
    return ExpressionPreprocessing.MODALITY;
  }

  @Override
  public boolean recognises(Sources sources) {
    return !sources.firstFiles().isEmpty() && CellFiles.holdsCells(Path.of(sources.names().get(0)));
  }

  @Override
  public List<Class<? extends Record>> settings() {
    return List.of(CellSettings.class);
  }

  @Override
  public RecipeChoice choose(Sources sources, Device device, Optional<Manifest> from) {
    return sources.firstFiles().stream().mapToLong(file -> file.toFile().length()).sum()
            < SMALL_BYTES
        ? new RecipeChoice("cells-small", "the data is a small set of single cells")
        : new RecipeChoice(RECIPE, "the data is single cells");
  }

  @Override
  public Dataset open(Sources sources, Recipe recipe) {
    sources.refuseWeights(
        "cells are drawn by their perturbations, not by their files. Leave out --weights.");
    Screen screen =
        Screen.read(
            sources.paths(), sources.columns(), recipe.section(CellSettings.class), NO_GENES);
    if (screen.matrices().stream().anyMatch(CellMatrix::logarithmic)) {
      Progress.say(
          "The values are small fractions, so they are taken as log1p of normalised counts.");
    }
    return screen.matrices().stream()
            .anyMatch(matrix -> Annotations.declaresPerturbations(matrix, sources.columns()))
        ? screen.withControls()
        : screen;
  }

  @Override
  public Design design(Recipe recipe, Optional<Dataset> train) {
    int genes = recipe.section(CellSettings.class).genes();
    Optional<Screen> screen = train.map(Screen.class::cast);
    List<Cell> sample =
        screen
            .map(
                data ->
                    Arrays.stream(data.sample(SAMPLE))
                        .mapToObj(index -> data.entries().get(index).cell())
                        .toList())
            .orElse(List.of());
    ExpressionPreprocessing preprocessing =
        screen
            .map(data -> GenePanel.choose(data, sample, genes))
            .orElseGet(
                () ->
                    new ExpressionPreprocessing(
                        new GeneIndex(
                            IntStream.range(0, genes).mapToObj(gene -> "gene" + gene).toList()),
                        1));
    float[] means = sample.isEmpty() ? new float[genes] : Effects.meanOf(sample, preprocessing);
    Stem.Spec stem =
        new ExpressionStem.Spec(
            IntStream.range(0, means.length).mapToObj(gene -> means[gene]).toList());
    return new Design(
        new Architecture(
            recipe.encoder(stem, preprocessing.shape()),
            null,
            heads(recipe, screen, preprocessing)),
        preprocessing,
        Weights.of(Map.of()));
  }

  /**
   * The encoder keeps its genes. The head keeps its weights too, if it is for the same
   * perturbations.
   */
  @Override
  public Design adapt(Recipe recipe, Checkpoint given, Optional<Dataset> train) {
    ExpressionPreprocessing preprocessing = (ExpressionPreprocessing) given.preprocessing();
    Optional<Screen> screen = train.map(Screen.class::cast);
    screen.ifPresent(data -> reportMissing(data, preprocessing));
    Map<String, Head.Spec> heads = heads(recipe, screen, preprocessing);
    Map<String, int[]> kept = new LinkedHashMap<>(given.weights().shapes());
    if (!given.architecture().heads().entrySet().containsAll(heads.entrySet())) {
      kept.keySet().removeIf(name -> !name.startsWith(Network.ENCODER));
    }
    return new Design(
        new Architecture(given.architecture().encoder(), null, heads),
        preprocessing,
        Weights.of(kept, given.weights()::read));
  }

  @Override
  public Pretraining<?> objective(Student student, Variables variables) {
    variables.addLearned(student.network().parameters(), student.start().weights());
    return student.start().architecture().heads().get(PerturbationHead.NAME)
            instanceof PerturbationHead.Spec spec
        ? new BioJepa(student, spec)
        : new CountSplitting(student);
  }

  @Override
  public Optional<LabelledFiles> labelled(Path data, Columns columns) {
    CellMatrix matrix = CellFiles.read(data, NO_GENES);
    return Annotations.classes(matrix, columns)
        .map(
            labels -> {
              List<Cell> cells =
                  Cell.allOf(matrix).stream()
                      .filter(cell -> !Annotations.isUnknown(labels.get(cell.row())))
                      .toList();
              return new LabelledFiles(
                  cells.stream().map(cell -> NamedFile.row(data, cell.row() + 1L)).toList(),
                  List.copyOf(cells),
                  cells.stream().map(cell -> labels.get(cell.row())).toList());
            })
        .filter(labelled -> !labelled.files().isEmpty());
  }

  @Override
  public List<NamedFile> inputs(Path data, Columns columns) {
    CellMatrix matrix = CellFiles.read(data, NO_GENES);
    boolean unique = Set.copyOf(matrix.cells()).size() == matrix.size();
    Optional<List<String>> labels = Annotations.classes(matrix, columns);
    return Cell.allOf(matrix).stream()
        .map(
            cell ->
                new NamedFile(
                    NamedFile.row(data, cell.row() + 1L),
                    unique ? cell.name() : cell.name() + "#" + (cell.row() + 1),
                    cell,
                    labels
                        .map(all -> Map.<String, Object>of("label", all.get(cell.row())))
                        .orElse(Map.of())))
        .toList();
  }

  @Override
  public Baseline baseline() {
    return new Baseline.OfInputs("expression", "expression itself", "$input");
  }

  @Override
  public List<Measurement> measure(EvaluationInput evaluation) {
    return evaluation.bundle().manifest().architecture().heads().get(PerturbationHead.NAME)
            instanceof PerturbationHead.Spec spec
        ? new PerturbationEvaluator(evaluation, spec).run()
        : List.of();
  }

  static void reportMissing(Screen screen, ExpressionPreprocessing preprocessing) {
    screen.matrices().stream()
        .map(matrix -> preprocessing.match(matrix).missing())
        .filter(missing -> !missing.isEmpty())
        .forEach(
            missing ->
                Progress.say(
                    missing.size()
                        + " of the model's genes are missing, and count as 0: "
                        + Messages.some(missing)));
  }

  /** A dry run without data is sized for a screen of one gene. */
  private static Map<String, Head.Spec> heads(
      Recipe recipe, Optional<Screen> screen, ExpressionPreprocessing preprocessing) {
    if (recipe.objective() != Recipe.Method.VICREG) {
      throw INVALID.because(
          "cells are trained with the objective vicreg. Start from the recipe %s.", RECIPE);
    }
    List<Perturbation> all =
        screen
            .map(Screen::perturbations)
            .orElseGet(
                () -> List.of(new Perturbation(List.of("gene0"), Perturbation.Type.KNOCKOUT, 1.0)));
    if (all.isEmpty()) {
      Progress.say(
          "No column tells perturbed cells from controls, so only the encoder is trained.");
      return Map.of();
    }
    List<String> targets =
        all.stream().flatMap(done -> done.genes().stream()).distinct().sorted().toList();
    Map<Perturbation.Type, Long> uses =
        all.stream()
            .collect(
                Collectors.groupingBy(
                    done -> Objects.requireNonNull(done.type()),
                    TreeMap::new,
                    Collectors.counting()));
    List<Perturbation.Type> types =
        uses.keySet().stream()
            .sorted(Comparator.comparingLong(type -> -uses.getOrDefault(type, 0L)))
            .toList();
    screen.ifPresent(
        data ->
            Messages.say(
                "%,d controls, and %,d cells with a %s of %,d genes: %s",
                data.entries().stream().filter(Screen.Entry::control).count(),
                all.size(),
                types.stream().map(Perturbation.Type::key).collect(Collectors.joining(" or ")),
                targets.size(),
                Messages.some(targets)));
    double dose =
        all.stream().mapToDouble(done -> Objects.requireNonNull(done.dose())).max().orElseThrow();
    return Map.of(
        PerturbationHead.NAME,
        new PerturbationHead.Spec(
            preprocessing.shape()[0],
            targets,
            types,
            dose,
            recipe.predictor().spec().transformer().mlpWidth()));
  }
}
