package io.jepa4j.trainer.cells;

import static io.jepa4j.core.error.Jepa4jException.Kind.INVALID;

import io.jepa4j.core.cells.CellMatrix;
import io.jepa4j.core.cells.Perturbation;
import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.table.Numbers;
import io.jepa4j.trainer.labels.Columns;
import io.jepa4j.trainer.labels.LabelSpellings;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** What the columns of one matrix say was done to each cell. */
final class Annotations {
  private static final List<String> PERTURBATION =
      List.of(
          "perturbation",
          "target_gene",
          "gene_target",
          "perturbed_gene",
          "condition",
          "target",
          "gene");
  private static final List<String> CLASS = List.of("label", "class", "cell_type", "celltype");
  private static final List<String> BATCH =
      List.of("replicate", "batch", "donor", "cell_line", "cell_type");
  private static final Pattern CONTROL =
      Pattern.compile(
          "(?i)ctrl|(neg(ative)?[-_ ]?)?(control|ctrl)|(non|no|safe)[-_ ]?target(ing)?([-_"
              + " ]control)?|ntc?|unperturbed|wt");
  private static final Pattern UNKNOWN =
      Pattern.compile("(?i)|nan?|n/a|none|unassigned|unknown|multiplet|\\*");
  private static final Pattern AND = Pattern.compile("\\s*[+,;|]\\s*");

  private final CellSettings settings;
  private final List<String> labels;
  private final List<String> types;
  private final List<String> doses;
  private final List<String> batches;
  private final Set<String> genes;

  Annotations(CellMatrix matrix, Columns columns, CellSettings settings) {
    this.settings = settings;
    List<String> blank = Collections.nCopies(matrix.size(), "");
    labels =
        columns
            .label()
            .map(name -> named(matrix, name))
            .or(() -> first(matrix, PERTURBATION))
            .map(LabelSpellings::unified)
            .orElse(blank);
    types =
        settings.type().isEmpty()
            ? first(matrix, List.of("perturbation_type")).orElse(blank)
            : Collections.nCopies(matrix.size(), settings.type());
    doses = first(matrix, List.of("dose")).orElse(blank);
    batches =
        settings.batchColumn().isEmpty()
            ? first(matrix, BATCH).orElse(blank)
            : settings.batchColumn().equals("none") ? blank : named(matrix, settings.batchColumn());
    genes = new HashSet<>(matrix.genes());
    labels.stream().filter(label -> !label.contains("_")).forEach(genes::add);
  }

  /** The class of each cell, for probes and classifiers. */
  static Optional<List<String>> classes(CellMatrix matrix, Columns columns) {
    return columns
        .label()
        .map(name -> named(matrix, name))
        .or(() -> first(matrix, PERTURBATION))
        .or(() -> first(matrix, CLASS));
  }

  /** Whether a column is surely one of perturbations, and not of such conditions as diseases. */
  static boolean declaresPerturbations(CellMatrix matrix, Columns columns) {
    return columns.label().isPresent()
        || first(matrix, PERTURBATION.subList(0, PERTURBATION.indexOf("condition"))).isPresent();
  }

  static boolean isUnknown(String label) {
    return UNKNOWN.matcher(label).matches();
  }

  String batch(int cell) {
    return batches.get(cell);
  }

  boolean isControl(int cell) {
    return !isUnknown(labels.get(cell)) && targets(labels.get(cell)).isEmpty();
  }

  /** Empty for a control, and where it is not known. */
  Optional<Perturbation> perturbation(int cell) {
    List<String> targets = isUnknown(labels.get(cell)) ? List.of() : targets(labels.get(cell));
    return targets.isEmpty()
        ? Optional.empty()
        : Optional.of(
            new Perturbation(
                targets,
                types.get(cell).isEmpty() ? Perturbation.Type.KNOCKOUT : type(types.get(cell)),
                dose(doses.get(cell))));
  }

  /** An underscore joins genes only if all the parts are known as genes. */
  private List<String> targets(String label) {
    if (namesControl(label)) {
      return List.of();
    }
    return AND.splitAsStream(label)
        .flatMap(
            part ->
                genes.contains(part) || !genes.containsAll(List.of(part.split("_", -1)))
                    ? Stream.of(part)
                    : Stream.of(part.split("_", -1)))
        .filter(part -> !part.isEmpty() && !namesControl(part))
        .toList();
  }

  private boolean namesControl(String label) {
    return settings.controls().isEmpty()
        ? CONTROL.matcher(label).matches()
        : settings.controls().contains(label);
  }

  private static Perturbation.Type type(String text) {
    try {
      return Perturbation.Type.named(text);
    } catch (Jepa4jException e) {
      throw e.at("cells.type, or else the column perturbation_type");
    }
  }

  private static double dose(String text) {
    double dose = text.isEmpty() ? 1 : Numbers.parse(text);
    if (Double.isNaN(dose)) {
      throw INVALID.because("a dose is \"%.40s\". Give numbers without units.", text);
    }
    return dose;
  }

  private static Optional<List<String>> first(CellMatrix matrix, List<String> names) {
    return names.stream()
        .flatMap(
            name ->
                matrix.annotations().entrySet().stream()
                    .filter(column -> column.getKey().equalsIgnoreCase(name)))
        .map(Map.Entry::getValue)
        .findFirst();
  }

  private static List<String> named(CellMatrix matrix, String name) {
    return first(matrix, List.of(name))
        .orElseThrow(
            () ->
                INVALID.because(
                    "the cells have no column \"%s\". Choose from %s.",
                    name, matrix.annotations().keySet()));
  }
}
