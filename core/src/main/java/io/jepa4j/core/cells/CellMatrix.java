package io.jepa4j.core.cells;

import static io.jepa4j.core.error.Jepa4jException.Kind.UNREADABLE;

import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/** Cells by genes, kept sparse, with what is known about each cell. */
public final class CellMatrix {
  /** The logarithm of a count per million stays below this. */
  static final float MAX_LOGARITHM = 16;

  private final List<String> genes;
  private final List<String> geneIds;
  private final List<String> cells;
  private final List<Profile> profiles;
  private final Map<String, List<String>> annotations;
  private final boolean logarithmic;
  private final Map<GeneIndex, GeneIndex.Match> matches = new ConcurrentHashMap<>();

  /** The {@code geneIds} are second names, such as Ensembl's, or the same ones again. */
  CellMatrix(
      List<String> genes,
      List<String> geneIds,
      List<String> cells,
      List<Profile> profiles,
      Map<String, List<String>> annotations) {
    if (genes.isEmpty() || cells.isEmpty()) {
      throw UNREADABLE.because(
          "there are %d cells and %d genes. Give at least one of each.",
          cells.size(), genes.size());
    }
    this.genes = genes;
    this.geneIds = geneIds;
    this.cells = cells;
    this.profiles = profiles;
    this.annotations = annotations;
    logarithmic = inspect();
  }

  /** The name of each column. A name may occur twice. */
  public List<String> genes() {
    return genes;
  }

  List<String> geneIds() {
    return geneIds;
  }

  /** The name of each cell. */
  public List<String> cells() {
    return cells;
  }

  public int size() {
    return cells.size();
  }

  public Profile profile(int cell) {
    return profiles.get(cell);
  }

  /** Columns with a text for each cell, which is empty where nothing is known. */
  public Map<String, List<String>> annotations() {
    return annotations;
  }

  /** Whether the values are {@code log1p} of counts: most are fractions, and none is large. */
  public boolean logarithmic() {
    return logarithmic;
  }

  /** A value of a profile as a count, up to a factor for the whole cell. */
  public double count(float value) {
    return logarithmic ? Math.expm1(value) : value;
  }

  /** How the columns line up with a model's genes. It is worked out once. */
  public GeneIndex.Match matchedTo(GeneIndex wanted) {
    return matches.computeIfAbsent(wanted, index -> index.match(this));
  }

  private boolean inspect() {
    long wholeLessFractions = 0;
    float largest = 0;
    for (int cell = 0; cell < size(); cell++) {
      Profile profile = profile(cell);
      for (int i = 0; i < profile.genes().length; i++) {
        float value = profile.values()[i];
        int gene = profile.genes()[i];
        if (gene < 0 || gene >= genes.size()) {
          throw UNREADABLE.because(
              "the matrix has more genes than the %d that are named. Write the file again.",
              genes.size());
        }
        if (value < 0 || !Float.isFinite(value)) {
          throw UNREADABLE.because(
              "%.100s has %s for %.100s. Give counts or their log1p, with no gaps and not scaled"
                  + " per gene.",
              cells.get(cell), value, genes.get(gene));
        }
        wholeLessFractions += value == Math.rint(value) ? 1 : -1;
        largest = Math.max(largest, value);
      }
    }
    return wholeLessFractions < 0 && largest < MAX_LOGARITHM;
  }
}
