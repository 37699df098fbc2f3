package io.jepa4j.trainer.cells;

import io.jepa4j.core.cells.Cell;
import io.jepa4j.core.cells.ExpressionPreprocessing;
import io.jepa4j.core.cells.Perturbation;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.IntToDoubleFunction;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * The measured effects of a screen: mean expression less that of the controls of the same batch.
 */
final class Effects {
  /** A batch with fewer controls is compared with all controls. */
  private static final int MIN_CONTROLS = 30;

  /**
   * The means of smaller groups are computed anew, so that those kept stay far smaller than the
   * matrix.
   */
  static final int MIN_KEPT = 32;

  private final ExpressionPreprocessing preprocessing;
  private final Group controls;
  private final Map<Perturbation, List<Contrast>> contrasts =
      new TreeMap<>(Comparator.comparing(Perturbation::toString));

  /** The cells of one perturbation in one batch. */
  record Contrast(Perturbation perturbation, Group perturbed, Group controls) {
    int size() {
      return perturbed.cells.size();
    }

    float[] change() {
      return difference(perturbed.mean(), controls.mean());
    }
  }

  /** Cells that were treated alike. */
  final class Group {
    private final List<Cell> cells;
    private volatile float @Nullable [] kept;

    private Group(List<Screen.Entry> entries) {
      cells = entries.stream().map(Screen.Entry::cell).toList();
    }

    List<Cell> cells() {
      return cells;
    }

    float[] mean() {
      float[] mean = kept;
      if (mean == null) {
        mean = meanOf(cells, preprocessing);
        kept = cells.size() >= MIN_KEPT ? mean : null;
      }
      return mean;
    }
  }

  Effects(Screen screen, ExpressionPreprocessing preprocessing) {
    this.preprocessing = preprocessing;
    List<Screen.Entry> all =
        screen.withControls().entries().stream().filter(Screen.Entry::control).toList();
    controls = new Group(all);
    Map<String, Group> own = new HashMap<>();
    byBatch(all)
        .forEach(
            (batch, entries) ->
                own.put(batch, entries.size() >= MIN_CONTROLS ? new Group(entries) : controls));
    screen.entries().stream()
        .filter(entry -> entry.perturbation().isPresent())
        .collect(Collectors.groupingBy(entry -> entry.perturbation().orElseThrow()))
        .forEach(
            (perturbation, entries) ->
                contrasts.put(
                    perturbation,
                    byBatch(entries).entrySet().stream()
                        .map(
                            batch ->
                                new Contrast(
                                    perturbation,
                                    new Group(batch.getValue()),
                                    own.getOrDefault(batch.getKey(), controls)))
                        .toList()));
  }

  static float[] meanOf(List<Cell> cells, ExpressionPreprocessing preprocessing) {
    double[] sums = new double[preprocessing.shape()[0]];
    for (Cell cell : cells) {
      float[] expression = preprocessing.apply(cell).data();
      for (int gene = 0; gene < sums.length; gene++) {
        sums[gene] += expression[gene];
      }
    }
    return floats(sums.length, gene -> sums[gene] / cells.size());
  }

  static float[] varianceOf(List<Cell> cells, ExpressionPreprocessing preprocessing) {
    float[] means = meanOf(cells, preprocessing);
    double[] squares = new double[means.length];
    for (Cell cell : cells) {
      float[] deviations = difference(preprocessing.apply(cell).data(), means);
      for (int gene = 0; gene < means.length; gene++) {
        squares[gene] += deviations[gene] * deviations[gene];
      }
    }
    return floats(means.length, gene -> squares[gene] / cells.size());
  }

  static float[] floats(int length, IntToDoubleFunction value) {
    float[] floats = new float[length];
    for (int i = 0; i < length; i++) {
      floats[i] = (float) value.applyAsDouble(i);
    }
    return floats;
  }

  static float[] difference(float[] a, float[] b) {
    return floats(a.length, i -> a[i] - b[i]);
  }

  Group controls() {
    return controls;
  }

  /** The perturbations, in the order of their genes. */
  Set<Perturbation> perturbations() {
    return contrasts.keySet();
  }

  List<Contrast> contrasts(Perturbation perturbation) {
    return contrasts.getOrDefault(perturbation, List.of());
  }

  int cells(Perturbation perturbation) {
    return contrasts(perturbation).stream().mapToInt(Contrast::size).sum();
  }

  /** A perturbation's mean change over all batches, each weighted by its cells. */
  float[] change(Perturbation perturbation) {
    float[] change = new float[preprocessing.shape()[0]];
    float all = cells(perturbation);
    for (Contrast contrast : contrasts(perturbation)) {
      float[] own = contrast.change();
      for (int gene = 0; gene < change.length; gene++) {
        change[gene] += own[gene] * contrast.size() / all;
      }
    }
    return change;
  }

  private static Map<String, List<Screen.Entry>> byBatch(List<Screen.Entry> entries) {
    return entries.stream()
        .collect(Collectors.groupingBy(Screen.Entry::batch, TreeMap::new, Collectors.toList()));
  }
}
