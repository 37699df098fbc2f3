package io.jepa4j.core.cells;

import static io.jepa4j.core.error.Jepa4jException.Kind.UNREADABLE;

import de.siegmar.fastcsv.reader.CsvParseException;
import de.siegmar.fastcsv.reader.CsvReader;
import de.siegmar.fastcsv.reader.CsvRecord;
import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.table.Table;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.Reader;
import java.io.UncheckedIOException;
import java.nio.CharBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.IntPredicate;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Reads a delimited table row by row: a row per cell, with any annotations beside the genes, or a
 * row per gene.
 */
final class CountTable {
  private static final int SAMPLE_LINES = 50;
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

  /** What starts a row that is neither a cell nor a gene: a sum, or the fence of a pasted table. */
  private static final Pattern ASIDE = Pattern.compile("(?i)totals?|sum|```.*");

  private final List<String> header;
  private final List<Table.Row> sample;
  private final Iterator<Table.Row> rows;
  private final Counts counts;

  private CountTable(
      List<String> header, List<Table.Row> sample, Iterator<Table.Row> rows, Counts counts) {
    this.header = header;
    this.sample = sample;
    this.rows = rows;
    this.counts = counts;
  }

  /**
   * Whether the header names cells, genes or perturbations, over a good many columns of numbers.
   */
  static boolean announcesCells(Reader text) throws IOException {
    CharBuffer start = CharBuffer.allocate(1 << 22);
    int read = 0;
    while (start.hasRemaining() && read >= 0) {
      read = text.read(start);
    }
    String lines =
        start.flip().toString().lines().limit(SAMPLE_LINES).collect(Collectors.joining("\n"));
    List<Table.Row> rows =
        TableLayout.of(lines).map(layout -> layout.rows(lines)).orElse(List.of());
    if (rows.size() < 2 || rows.get(1).cells().stream().filter(Counts::isOne).count() < 4) {
      return false;
    }
    Table.Row names = rows.get(0);
    return CELL.matcher(names.cell(0)).matches()
        || GENE.matcher(names.cell(0)).matches()
        || names.column("perturbation", "target_gene") >= 0
        || BARCODE.matcher(names.cell(1) + " " + rows.get(1).cell(0)).matches();
  }

  static CellMatrix read(Reader text, GeneIndex known) throws IOException {
    BufferedReader lines = new BufferedReader(text);
    StringBuilder start = new StringBuilder();
    String line;
    for (int i = 0; i < SAMPLE_LINES && (line = lines.readLine()) != null; i++) {
      start.append(line).append('\n');
    }
    TableLayout layout = TableLayout.of(start.toString()).orElseThrow(CountTable::noTable);
    List<Table.Row> first = layout.rows(start.toString());
    if (first.size() < 2) {
      throw noTable();
    }
    List<Table.Row> sample = first.subList(1, first.size());
    List<String> header = new ArrayList<>(first.get(0).cells());
    if (sample.stream()
        .allMatch(
            row -> row.cells().size() == header.size() + 1 && !row.cell(header.size()).isEmpty())) {
      header.add(0, ""); // R's row names
    }
    try (CsvReader<CsvRecord> rest =
        CsvReader.builder().fieldSeparator(layout.delimiter()).ofCsvRecord(lines)) {
      Stream<Table.Row> later =
          rest.stream()
              .map(
                  record ->
                      new Table.Row(
                          SAMPLE_LINES + record.getStartingLineNumber(),
                          record.getFields().stream().map(Table::clean).toList()))
              .filter(row -> !row.cells().stream().allMatch(String::isEmpty));
      // A list of genes and counts may have no header.
      boolean headless =
          header.size() == 2
              && Counts.isOne(header.get(1))
              && !header.get(0).isEmpty()
              && !GENE.matcher(header.get(0)).matches();
      CountTable table =
          new CountTable(
              headless ? List.of("gene", "the cell") : header,
              sample,
              Stream.concat((headless ? first : sample).stream(), later)
                  .filter(row -> !ASIDE.matcher(row.cell(0)).matches())
                  .iterator(),
              Counts.judgedBy(sample, layout.delimiter()));
      return table.hasRowPerGene(known) ? table.byGene() : table.byCell();
    } catch (CsvParseException e) {
      throw UNREADABLE
          .because("the table cannot be parsed (%s). Look for an unclosed quote.", e.getMessage())
          .from(e);
    } catch (UncheckedIOException e) {
      throw Jepa4jException.of(new IOException(e.getMessage(), e));
    }
  }

  private boolean hasRowPerGene(GeneIndex known) {
    if (header.stream().anyMatch(name -> known.find(name) >= 0)
        || CELL.matcher(header.get(0)).matches()) {
      return false;
    }
    return sample.stream().anyMatch(row -> known.find(row.cell(0)) >= 0)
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
    while (rows.hasNext()) {
      Table.Row row = next();
      Profile.Builder profile = new Profile.Builder();
      for (int gene = 0; gene < numeric.length; gene++) {
        profile.add(gene, count(row, numeric[gene]));
      }
      profiles.add(profile.build());
      names.add(row.cell(name));
      notes.add(new Table.Row(row.line(), Arrays.stream(others).mapToObj(row::cell).toList()));
    }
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
                    && !ASIDE.matcher(header.get(column)).matches()
                    && !holdsWords(column));
    List<Profile.Builder> profiles = Profile.builders(numeric.length);
    List<String> genes = new ArrayList<>();
    List<String> ids = new ArrayList<>();
    while (rows.hasNext()) {
      Table.Row row = next();
      for (int cell = 0; cell < numeric.length; cell++) {
        profiles.get(cell).add(genes.size(), count(row, numeric[cell]));
      }
      genes.add(row.cell(symbol));
      ids.add(row.cell(0));
    }
    return new CellMatrix(
        genes,
        ids,
        Arrays.stream(numeric).mapToObj(header::get).toList(),
        Profile.build(profiles),
        Map.of());
  }

  private Table.Row next() {
    Table.Row row = rows.next();
    int needed = header.size() - (header.get(header.size() - 1).isEmpty() ? 1 : 0);
    if (row.cells().size() < needed
        || row.cells().stream().skip(header.size()).anyMatch(cell -> !cell.isEmpty())) {
      throw UNREADABLE.because(
          "line %d has %d columns, and the header has %d. Mend or remove it.",
          row.line(), row.cells().size(), header.size());
    }
    return row;
  }

  private double count(Table.Row row, int column) {
    try {
      return counts.parse(row.cell(column));
    } catch (Jepa4jException e) {
      throw e.at("line " + row.line() + ", column " + header.get(column));
    }
  }

  private boolean holdsWords(int column) {
    return sample.stream()
            .map(row -> row.cell(column))
            .filter(cell -> !cell.isEmpty())
            .mapToInt(cell -> Counts.isOne(cell) ? -1 : 1)
            .sum()
        > 0;
  }

  private int[] columns(IntPredicate wanted) {
    return IntStream.range(0, header.size()).filter(wanted).toArray();
  }

  private static Jepa4jException noTable() {
    return UNREADABLE.because(
        "there is no table of counts. Give a header of genes and a row per cell, or a header of"
            + " cells and a row per gene.");
  }
}
