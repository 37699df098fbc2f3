package io.jepa4j.core.cells;

import com.fasterxml.jackson.annotation.JsonCreator;
import com.fasterxml.jackson.annotation.JsonValue;
import io.jepa4j.core.error.Spelling;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Finds genes in a list by name: as written, or else whatever the case. */
public final class GeneIndex {
  private final List<String> genes;
  private final int hash;
  private final Map<String, Integer> exact = new HashMap<>();
  private final Map<String, Integer> folded = new HashMap<>();

  /**
   * How a matrix's columns line up with the list.
   *
   * @param places that of each column, or -1. Columns of one name share a place.
   * @param missing the genes of the list that no column holds
   */
  @SuppressWarnings("ArrayRecordComponent")
  public record Match(int[] places, List<String> missing) {}

  @JsonCreator(mode = JsonCreator.Mode.DELEGATING)
  public GeneIndex(List<String> genes) {
    this.genes = List.copyOf(genes);
    hash = genes.hashCode();
    for (int place = 0; place < genes.size(); place++) {
      exact.putIfAbsent(genes.get(place), place);
      folded.putIfAbsent(fold(genes.get(place)), place);
    }
  }

  @JsonValue
  public List<String> genes() {
    return genes;
  }

  /** The place of a gene, or -1. */
  public int find(String gene) {
    return exact.getOrDefault(gene, folded.getOrDefault(fold(gene), -1));
  }

  /** The gene that a name may be a slip for. */
  public Optional<String> nearest(String gene) {
    return Spelling.nearest(fold(gene), genes.stream().map(GeneIndex::fold).toList())
        .map(name -> genes.get(find(name)));
  }

  Match match(CellMatrix matrix) {
    int[] places = new int[matrix.genes().size()];
    BitSet found = new BitSet();
    for (int column = 0; column < places.length; column++) {
      places[column] =
          exact.getOrDefault(
              matrix.genes().get(column), exact.getOrDefault(matrix.geneIds().get(column), -1));
      if (places[column] >= 0) {
        found.set(places[column]);
      }
    }
    // In flies "Dl" and "dl" are two genes, so another case only stands in for a name that is
    // absent.
    BitSet asWritten = (BitSet) found.clone();
    for (int column = 0; column < places.length; column++) {
      int place = places[column] < 0 ? find(matrix.genes().get(column)) : -1;
      if (place >= 0 && !asWritten.get(place)) {
        places[column] = place;
        found.set(place);
      }
    }
    return new Match(
        places,
        IntStream.range(0, genes.size())
            .filter(place -> !found.get(place))
            .mapToObj(genes::get)
            .toList());
  }

  private static String fold(String gene) {
    return gene.strip().toUpperCase(Locale.ROOT);
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof GeneIndex that && genes.equals(that.genes);
  }

  @Override
  public int hashCode() {
    return hash;
  }
}
