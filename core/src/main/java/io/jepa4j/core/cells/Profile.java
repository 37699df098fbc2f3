package io.jepa4j.core.cells;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * The genes that were detected in one cell. The arrays are shared, not copied.
 *
 * @param genes columns of a {@link CellMatrix}, in any order
 * @param values what the file holds for each
 */
@SuppressWarnings("ArrayRecordComponent")
public record Profile(int[] genes, float[] values) {
  /** Collects the entries of one cell, and leaves out zeros. */
  static final class Builder {
    private int[] genes = new int[8];
    private float[] values = new float[8];
    private int size;

    void add(int gene, double value) {
      if (value == 0) {
        return;
      }
      if (size == genes.length) {
        genes = Arrays.copyOf(genes, size + size / 2);
        values = Arrays.copyOf(values, genes.length);
      }
      genes[size] = gene;
      values[size++] = (float) value;
    }

    Profile build() {
      return new Profile(Arrays.copyOf(genes, size), Arrays.copyOf(values, size));
    }
  }

  static List<Builder> builders(int cells) {
    return Stream.generate(Builder::new)
        .limit(cells)
        .collect(Collectors.toCollection(ArrayList::new));
  }

  /** Lets go of each builder as soon as it is built, so that the matrix is never held twice. */
  static List<Profile> build(List<Builder> builders) {
    Profile[] profiles = new Profile[builders.size()];
    for (int cell = profiles.length - 1; cell >= 0; cell--) {
      profiles[cell] = builders.remove(cell).build();
    }
    return List.of(profiles);
  }
}
