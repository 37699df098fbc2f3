package io.jepa4j.core.cells;

import io.jepa4j.core.error.Checks;
import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.input.DecodedInput;
import io.jepa4j.core.input.InputLimits;
import io.jepa4j.core.input.Omissions;
import io.jepa4j.core.input.Preprocessing;
import io.jepa4j.core.input.SurprisePlan;
import io.jepa4j.core.input.TextInput;
import io.jepa4j.core.network.Grid;
import io.jepa4j.core.storage.Content;
import io.jepa4j.core.table.Table;
import io.jepa4j.core.table.TextFile;
import io.jepa4j.core.table.TextFile.Tolerance;
import io.jepa4j.core.tensor.Tensor;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;

/**
 * Turns a cell's counts into its log-normalised expression: those of the model's genes are scaled
 * to one total, and become {@code log(1 + x)}. Genes are matched by name. One that is missing
 * counts as 0, and others are ignored.
 */
public record ExpressionPreprocessing(GeneIndex genes, double total) implements Preprocessing {
  public static final String MODALITY = "cells";

  private static final int MAX_CHARACTERS = 5_000_000;
  private static final int MAX_LINES = 250_000;

  public ExpressionPreprocessing {
    Checks.range("the number of genes", genes.genes().size(), 2, 1 << 17);
    Checks.range("the total of a cell's counts", total, 1, 1e9);
  }

  @Override
  public String modality() {
    return MODALITY;
  }

  @Override
  public String key() {
    return "expression";
  }

  @Override
  public Claim claim(byte[] start) {
    if (CellFiles.isHdf5(start)) {
      return Claim.STRONG;
    }
    Optional<String> text = TextFile.decodeStart(start);
    if (text.isEmpty()) {
      return Claim.NONE;
    }
    // Prose may name a few genes too, but not in most of its fields.
    String[] fields = text.get().split("[,;\t\n\r\":{}]+", -1);
    long known = Arrays.stream(fields).filter(field -> genes.find(field) >= 0).count();
    return known >= 2 && 50 * known >= fields.length ? Claim.STRONG : Claim.WEAK;
  }

  @Override
  public int[] shape() {
    return new int[] {genes.genes().size()};
  }

  @Override
  public DecodedInput open(Content content, InputLimits limits) {
    Cell cell = content instanceof Cell read ? read : only(read(content, limits));
    return new Expression(apply(cell), match(cell.matrix()).missing());
  }

  private CellMatrix read(Content content, InputLimits limits) {
    TextFile text = text(content);
    String remedy = "An input is one cell: use `jepa4j embed` on a file of many.";
    TextFile.Size size = text.measure(MAX_CHARACTERS, remedy);
    if (size.lines() > MAX_LINES) {
      throw Jepa4jException.Kind.TOO_LARGE.because(
          "the text has over %,d lines. %s", MAX_LINES, remedy);
    }
    // A tree of JSON or a table, and then a name and a count for each gene, which is a line or a
    // field.
    limits.reserve(
        Math.max(16 * size.characters(), Table.heapBytes(text, size) + 8 * size.characters())
            + 200 * size.lines());
    return CellFiles.parse(text, genes);
  }

  private static Cell only(CellMatrix matrix) {
    if (matrix.size() > 1) {
      throw Jepa4jException.Kind.UNSUITABLE.because(
          "the table holds %d cells, and an input is one. Send a list of inputs, or use `jepa4j"
              + " embed` on the file.",
          matrix.size());
    }
    return new Cell(matrix, 0);
  }

  /** Refuses a matrix that has none of the genes. */
  public GeneIndex.Match match(CellMatrix matrix) {
    GeneIndex.Match match = matrix.matchedTo(genes);
    if (match.missing().size() == genes.genes().size()) {
      throw Jepa4jException.Kind.UNSUITABLE.because(
          "none of the genes, such as \"%.60s\", is among the model's %,d, such as \"%s\". Name"
              + " them in the same way.",
          matrix.genes().get(0), genes.genes().size(), genes.genes().get(0));
    }
    return match;
  }

  /** The input for one cell of a matrix. */
  public Tensor apply(Cell cell) {
    return normalise(counts(cell));
  }

  /** One cell's counts of the model's genes. */
  public double[] counts(Cell cell) {
    CellMatrix matrix = cell.matrix();
    GeneIndex.Match match = match(matrix);
    double[] counts = new double[genes.genes().size()];
    Profile profile = cell.profile();
    for (int i = 0; i < profile.genes().length; i++) {
      int place = match.places()[profile.genes()[i]];
      if (place >= 0) {
        counts[place] += matrix.count(profile.values()[i]);
      }
    }
    return counts;
  }

  /** The input for counts of the model's genes. */
  public Tensor normalise(double[] counts) {
    double sum = 0;
    for (double count : counts) {
      sum += count;
    }
    Tensor input = Tensor.zeros(counts.length);
    for (int gene = 0; gene < counts.length; gene++) {
      input.data()[gene] = counts[gene] == 0 ? 0 : (float) Math.log1p(counts[gene] / sum * total);
    }
    return input;
  }

  @Override
  public Tensor example(int seed) {
    return normalise(
        new Random(seed)
            .doubles(genes.genes().size())
            .map(share -> Math.floor(-Math.log(1 - share)))
            .toArray());
  }

  private static TextFile text(Content content) {
    try {
      if (CellFiles.isHdf5(content.start(8))) {
        throw Jepa4jException.Kind.UNSUITABLE.because(
            "an HDF5 file holds many cells, and an input is one. Send {\"expression\": {gene:"
                + " count}}, or use `jepa4j embed` on the file.");
      }
    } catch (IOException e) {
      throw Jepa4jException.of(e);
    }
    return TextInput.open(content, MODALITY, Tolerance.NONE);
  }

  /** One cell's input, and the model's genes that it lacks. */
  public record Expression(Tensor input, List<String> missing) implements DecodedInput {
    @Override
    public Omissions omissions() {
      return new Omissions(false, missing.isEmpty() ? Map.of() : Map.of("genes", missing));
    }

    @Override
    public SurprisePlan surprisePlan(Grid grid) {
      throw Jepa4jException.Kind.UNSUITABLE.because(
          "a cell is a single token, and surprise needs others to predict it from. Use /perturb or"
              + " /embed.");
    }
  }
}
