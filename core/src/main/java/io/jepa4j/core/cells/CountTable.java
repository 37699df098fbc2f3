package io.jepa4j.core.cells;

import static io.jepa4j.core.error.Jepa4jException.Kind.UNREADABLE;

import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.table.ColumnType;
import io.jepa4j.core.table.Numbers;
import io.jepa4j.core.table.Table;
import io.jepa4j.core.table.TextFile;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.BiConsumer;
import java.util.function.IntPredicate;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/**
 * Reads a delimited table row by row: a row per cell, with any annotations beside the genes, or a
 * row per gene.
 */
final class CountTable {

  private static final Pattern CELL =
      Pattern.compile("(?i)cell([ _.]?(id|name|barcode))?s?|barcodes?");
  private static final Pattern GENE =
      Pattern.compile("(?i)(gene|feature)([ _.]?(id|name|symbol))?s?|symbol|ensembl([ _.]?id)?");
  private static final Pattern BARCODE = Pattern.compile(".*[ACGT]{12,}.*");

  /** Columns that are about the cell, even if they hold numbers. */
  private static final Pattern ANNOTATION =
      Pattern.compile(
          "(?i)|id|index|dose(_val)?|batch|replicate|sample|donor|lane|gem_?group|control|label|class|time|day|cluster|leiden|louvain"
              + "|perturbation(_type)?|condition|target|guide|total"
              + "|(n|total|pct|percent|guide)[_.].*|n(count|feature)_.*|"
              + CELL.pattern());

  /** The name of a column of sums. */
  private static final Pattern TOTAL = Pattern.compile("(?i)totals?|sum");

  private final List<String> header;
  private final Table body;
  private final List<ColumnType> types;

  private CountTable(List<String> header, Table body) {
    this.header = header;
    this.body = body.where(row -> !row.isTotal());
    types = ColumnType.of(this.body.sample().stream(), header.size());
  }

  /**
   * Whether the header names cells, genes or perturbations, over a good many columns of numbers.
   */
  static boolean announcesCells(TextFile text) {
    List<Table.Row> rows = Table.of(text).withoutTitles().sample();
    if (rows.size() < 2 || rows.get(1).cells().stream().filter(Numbers::isNumber).count() < 4) {
      return false;
    }
    Table.Row names = rows.get(0);
    return CELL.matcher(names.cell(0)).matches()
        || GENE.matcher(names.cell(0)).matches()
        || names.column("perturbation", "target_gene") >= 0
        || BARCODE.matcher(names.cell(1) + " " + rows.get(1).cell(0)).matches();
  }

  static CellMatrix read(TextFile text, GeneIndex known) {
    Table all = Table.of(text).withoutTitles();
    if (all.sample().size() < 2 || all.under(all.sample().get(0)).header().cells().size() < 2) {
      throw UNREADABLE.because(
          "there is no table of counts. Give a header of genes and a row per cell, or a header of"
              + " cells and a row per gene.");
    }
    Table body = all.under(all.sample().get(0));
    List<String> header = body.header().cells();
    // A list of genes and counts may have no header.
    boolean headless =
        header.size() == 2
            && Numbers.isNumber(header.get(1))
            && !header.get(0).isEmpty()
            && !GENE.matcher(header.get(0)).matches();
    CountTable table =
        headless ? new CountTable(List.of("gene", "the cell"), all) : new CountTable(header, body);
    return table.hasRowPerGene(known) ? table.byGene() : table.byCell();
  }

  private boolean hasRowPerGene(GeneIndex known) {
    if (header.stream().anyMatch(name -> known.find(name) >= 0)
        || CELL.matcher(header.get(0)).matches()) {
      return false;
    }
    return body.sample().stream().anyMatch(row -> known.find(row.cell(0)) >= 0)
        || GENE.matcher(header.get(0)).matches()
        || BARCODE.matcher(header.get(header.size() - 1)).matches();
  }

  private CellMatrix byCell() {
    int[] numeric =
        columns(column -> !ANNOTATION.matcher(header.get(column)).matches() && !holdsWords(column));
    int name =
        Arrays.stream(columns(column -> CELL.matcher(header.get(column)).matches()))
            .findFirst()
            .orElse(0);
    int[] others =
        columns(
            column ->
                column != name
                    && Arrays.binarySearch(numeric, column) < 0
                    && !header.get(column).isEmpty());
    boolean named = Arrays.binarySearch(numeric, name) < 0;
    List<Table.Row> notes = new ArrayList<>();
    List<String> names = new ArrayList<>();
    List<Profile> profiles = new ArrayList<>();
    forEachRow(
        numeric,
        (row, counts) -> {
          Profile.Builder profile = new Profile.Builder();
          for (int gene = 0; gene < counts.length; gene++) {
            profile.add(gene, counts[gene]);
          }
          profiles.add(profile.build());
          names.add(row.cell(name));
          notes.add(new Table.Row(row.line(), Arrays.stream(others).mapToObj(row::cell).toList()));
        });
    Map<String, List<String>> annotations = new TreeMap<>();
    IntStream.range(0, others.length)
        .forEach(
            i ->
                annotations.put(
                    header.get(others[i]), notes.stream().map(row -> row.cell(i)).toList()));
    if (named && !header.get(name).isEmpty()) {
      annotations.put(header.get(name), names);
    }
    List<String> cells =
        named && Set.copyOf(names).size() == names.size()
            ? names
            : IntStream.rangeClosed(1, names.size()).mapToObj(i -> "cell " + i).toList();
    List<String> genes = Arrays.stream(numeric).mapToObj(header::get).toList();
    return new CellMatrix(genes, genes, cells, profiles, annotations);
  }

  private CellMatrix byGene() {
    // Of two columns of names, the first is an id such as Ensembl's.
    int symbol = holdsWords(1) ? 1 : 0;
    int[] numeric =
        columns(
            column ->
                column > symbol
                    && !header.get(column).isEmpty()
                    && !TOTAL.matcher(header.get(column)).matches()
                    && !holdsWords(column));
    List<Profile.Builder> profiles = Profile.builders(numeric.length);
    List<String> genes = new ArrayList<>();
    List<String> ids = new ArrayList<>();
    forEachRow(
        numeric,
        (row, counts) -> {
          for (int cell = 0; cell < counts.length; cell++) {
            profiles.get(cell).add(genes.size(), counts[cell]);
          }
          genes.add(row.cell(symbol));
          ids.add(row.cell(0));
        });
    return new CellMatrix(
        genes,
        ids,
        Arrays.stream(numeric).mapToObj(header::get).toList(),
        Profile.build(profiles),
        Map.of());
  }

  /** Passes on each row with its counts in some columns, in an array that is reused. */
  private void forEachRow(int[] columns, BiConsumer<Table.Row, double[]> action) {
    Numbers numbers = body.counts(column -> Arrays.binarySearch(columns, column) >= 0);
    int needed = header.size() - (header.get(header.size() - 1).isEmpty() ? 1 : 0);
    double[] counts = new double[columns.length];
    body.forEach(
        row -> {
          if (row.cells().size() < needed
              || row.cells().stream().skip(header.size()).anyMatch(cell -> !cell.isEmpty())) {
            throw UNREADABLE.because(
                "line %d has %d columns, and the header has %d. Mend or remove it.",
                row.line(), row.cells().size(), header.size());
          }
          Arrays.setAll(counts, i -> count(numbers, row, columns[i]));
          action.accept(row, counts);
        });
  }

  /** An empty cell is 0. */
  private double count(Numbers numbers, Table.Row row, int column) {
    String cell = row.cell(column);
    try {
      double count = cell.isEmpty() || cell.equals("0") ? 0 : numbers.read(cell);
      if (Double.isNaN(count)) {
        throw UNREADABLE.because(
            "\"%s\" is not a count. Give a number, or leave it empty for 0.", cell);
      }
      return count;
    } catch (Jepa4jException e) {
      throw e.at("line " + row.line() + ", column " + header.get(column));
    }
  }

  private boolean holdsWords(int column) {
    return types.get(column) != ColumnType.NUMBER && types.get(column) != ColumnType.EMPTY;
  }

  private int[] columns(IntPredicate wanted) {
    return IntStream.range(0, header.size()).filter(wanted).toArray();
  }
}
