package io.jepa4j.core.cells;

import static io.jepa4j.core.error.Jepa4jException.Kind.UNREADABLE;

import io.jhdf.api.Dataset;
import io.jhdf.api.Group;
import java.lang.reflect.Array;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * Reads a dense or compressed matrix a slice at a time, so that only its non-zero entries are held.
 */
final class Hdf5Matrix {
  private static final int SLICE = 1 << 22;

  private Hdf5Matrix() {}

  static List<Profile> dense(Dataset matrix, int cells, int genes) {
    if (!Arrays.equals(matrix.getDimensions(), new int[] {cells, genes})) {
      throw UNREADABLE.because(
          "the matrix is %s, for %d cells and %d genes. Write the file again.",
          Arrays.toString(matrix.getDimensions()), cells, genes);
    }
    List<Profile> profiles = new ArrayList<>();
    int rows = Math.max(1, SLICE / Math.max(1, genes));
    while (genes > 0 && profiles.size() < cells) {
      for (Object row :
          (Object[])
              matrix.getData(
                  new long[] {profiles.size(), 0},
                  new int[] {Math.min(rows, cells - profiles.size()), genes})) {
        double[] values = numbers(row);
        Profile.Builder profile = new Profile.Builder();
        for (int gene = 0; gene < genes; gene++) {
          profile.add(gene, values[gene]);
        }
        profiles.add(profile.build());
      }
    }
    return profiles;
  }

  /** CSR if {@code byCell}, and else CSC. */
  static List<Profile> compressed(Group matrix, int cells, boolean byCell) {
    Dataset data = (Dataset) Hdf5Cells.child(matrix, "data");
    Dataset indices = (Dataset) Hdf5Cells.child(matrix, "indices");
    double[] starts = numbers(((Dataset) Hdf5Cells.child(matrix, "indptr")).getDataFlat());
    if (byCell && starts.length != cells + 1) {
      throw UNREADABLE.because(
          "the matrix has %d cells, and %d are named. Write the file again.",
          starts.length - 1, cells);
    }
    List<Profile.Builder> profiles = Profile.builders(cells);
    long entries = (long) starts[starts.length - 1];
    int major = 0;
    for (long from = 0; from < entries; from += SLICE) {
      int[] length = {(int) Math.min(SLICE, entries - from)};
      double[] values = numbers(data.getData(new long[] {from}, length));
      double[] minors = numbers(indices.getData(new long[] {from}, length));
      for (int i = 0; i < values.length; i++) {
        while (from + i >= (long) starts[major + 1]) {
          major++;
        }
        int minor = (int) minors[i];
        profiles.get(byCell ? major : minor).add(byCell ? minor : major, values[i]);
      }
    }
    return Profile.build(profiles);
  }

  private static double[] numbers(Object array) {
    double[] numbers = new double[Array.getLength(array)];
    if (array instanceof float[] floats) {
      Arrays.setAll(numbers, i -> floats[i]);
    } else if (array instanceof int[] ints) {
      Arrays.setAll(numbers, i -> ints[i]);
    } else {
      Arrays.setAll(numbers, i -> ((Number) Array.get(array, i)).doubleValue());
    }
    return numbers;
  }
}
