package io.jepa4j.trainer.cells;

import static io.jepa4j.core.error.Jepa4jException.Kind.INVALID;

import io.jepa4j.core.cells.Cell;
import io.jepa4j.core.cells.ExpressionPreprocessing;
import io.jepa4j.core.cells.GeneIndex;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.IntStream;

/** Chooses the genes that a new model reads. */
final class GenePanel {
  /** The usual total, for judging variance before the panel has its own. */
  private static final double PROVISIONAL_TOTAL = 1e4;

  private GenePanel() {}

  /**
   * Takes the perturbed and the most variable among the genes that every file has. Counts are
   * normalised to the median cell's total.
   */
  static ExpressionPreprocessing choose(Screen screen, List<Cell> sample, int most) {
    Set<String> shared = new TreeSet<>(screen.matrices().get(0).genes());
    screen.matrices().forEach(matrix -> shared.retainAll(new HashSet<>(matrix.genes())));
    if (shared.size() < 2) {
      throw INVALID.because(
          "the data has %d genes in every file. Give more, named in the same way.", shared.size());
    }
    GeneIndex all = new GeneIndex(List.copyOf(shared));
    float[] variances =
        Effects.varianceOf(sample, new ExpressionPreprocessing(all, PROVISIONAL_TOTAL));
    IntStream variable =
        IntStream.range(0, variances.length)
            .boxed()
            .sorted(Comparator.comparingDouble(gene -> -variances[gene]))
            .limit(most)
            .mapToInt(gene -> gene);
    IntStream perturbed =
        screen.perturbations().stream()
            .flatMap(done -> done.genes().stream())
            .distinct()
            .mapToInt(all::find)
            .filter(gene -> gene >= 0);
    GeneIndex panel =
        new GeneIndex(
            IntStream.concat(variable, perturbed)
                .distinct()
                .sorted()
                .mapToObj(all.genes()::get)
                .toList());
    ExpressionPreprocessing counting = new ExpressionPreprocessing(panel, PROVISIONAL_TOTAL);
    double[] totals =
        sample.stream()
            .mapToDouble(cell -> Arrays.stream(counting.counts(cell)).sum())
            .sorted()
            .toArray();
    if (totals[totals.length / 2] == 0) {
      throw INVALID.because(
          "most of the cells have no counts. Give the filtered matrix, not the raw one.");
    }
    return new ExpressionPreprocessing(
        panel, Math.max(1, (double) Math.round(totals[totals.length / 2])));
  }
}
