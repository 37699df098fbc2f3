package io.jepa4j.core.cells;

import static io.jepa4j.core.error.Jepa4jException.Kind.INVALID;

import io.jepa4j.core.error.Checks;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/**
 * What is done to a cell.
 *
 * @param type null for the one that the model has seen most
 * @param dose in the units of the training data; null for the highest there, which is 1 if it names
 *     none
 */
public record Perturbation(List<String> genes, @Nullable Type type, @Nullable Double dose) {
  private static final int MAX_GENES = 32;
  private static final int MAX_NAME_LENGTH = 100;

  /** How a gene is perturbed. */
  public enum Type {
    KNOCKOUT(-1, "ko", "crispr", "crisprko", "crisprcas9"),
    KNOCKDOWN(-0.5f, "kd", "crispri", "rnai", "shrna", "sirna"),
    OVEREXPRESSION(1, "oe", "crispra", "activation", "orf");

    private final float direction;

    @SuppressWarnings("ImmutableEnumChecker") // List.of
    private final List<String> otherNames;

    Type(float direction, String... otherNames) {
      this.direction = direction;
      this.otherNames = List.of(otherNames);
    }

    /** What is assumed of the gene's activity before anything is learned. */
    public float direction() {
      return direction;
    }

    public String key() {
      return name().toLowerCase(Locale.ROOT);
    }

    /** Also knows the names of techniques, such as CRISPRi. */
    public static Type named(String name) {
      String letters = name.toLowerCase(Locale.ROOT).replaceAll("[-_ ]", "");
      return Arrays.stream(values())
          .filter(type -> type.key().equals(letters) || type.otherNames.contains(letters))
          .findFirst()
          .orElseThrow(
              () ->
                  INVALID.because(
                      "\"%.60s\" is not a type of perturbation. Give knockout, knockdown or"
                          + " overexpression.",
                      name));
    }
  }

  public Perturbation(List<String> genes, @Nullable Type type, @Nullable Double dose) {
    if (genes.isEmpty()
        || genes.size() > MAX_GENES
        || genes.stream().anyMatch(gene -> gene.isBlank() || gene.length() > MAX_NAME_LENGTH)) {
      throw INVALID.because(
          "a perturbation needs the names of 1 to %d genes, such as [\"STAT1\"].", MAX_GENES);
    }
    if (dose != null) {
      Checks.range("the dose", dose, 0, 1e9);
    }
    this.genes = genes.stream().map(String::strip).distinct().sorted().toList();
    this.type = type;
    this.dose = dose;
  }

  /** With the model's usual type and dose. */
  public static Perturbation of(String... genes) {
    return new Perturbation(List.of(genes), null, null);
  }
}
