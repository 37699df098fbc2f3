package io.jepa4j.core.cells;

import static io.jepa4j.core.error.Jepa4jException.Kind.NOT_FOUND;
import static io.jepa4j.core.error.Jepa4jException.Kind.UNREADABLE;

import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.table.Table;
import io.jepa4j.core.table.TextFile;
import io.jepa4j.core.table.TextFile.Tolerance;
import java.io.BufferedReader;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.NoSuchElementException;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.StringTokenizer;
import java.util.TreeMap;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Reads a 10x Genomics folder: a Matrix Market file, its features and barcodes, and any table about
 * the cells. The files may be gzipped, and may share a prefix, as they do on GEO.
 */
final class TenX {
  private static final Pattern MATRIX = Pattern.compile("(?!\\.)(.*)matrix\\.mtx(\\.gz)?");
  private static final String GENE_EXPRESSION = "Gene Expression";

  private TenX() {}

  static boolean isMatrix(Path file) {
    return MATRIX.matcher(String.valueOf(file.getFileName())).matches();
  }

  static Optional<Path> matrixIn(Path folder) throws IOException {
    return list(folder).stream().filter(TenX::isMatrix).findFirst();
  }

  /** Reads a folder, or one matrix of it. */
  static CellMatrix read(Path data) throws IOException {
    Path matrix = Files.isDirectory(data) ? onlyMatrixIn(data) : data;
    List<Table.Row> features =
        rows(beside(matrix, "(features|genes)\\.tsv").orElseThrow(() -> lacking("features.tsv")));
    List<String> cells =
        column(
            rows(beside(matrix, "barcodes\\.tsv").orElseThrow(() -> lacking("barcodes.tsv"))), 0);
    Optional<Path> metadata = beside(matrix, "(.*meta.*|cell_identities|obs)\\.[ct]sv");
    List<String> names =
        features.stream().map(row -> row.cell(1).isEmpty() ? row.cell(0) : row.cell(1)).toList();
    return genesOnly(
        names,
        column(features, 0),
        column(features, 2),
        cells,
        entries(matrix, features.size(), cells.size()),
        metadata.isPresent() ? annotations(metadata.get(), cells) : Map.of());
  }

  /** Leaves out features that are not genes, such as guides and antibodies. */
  static CellMatrix genesOnly(
      List<String> names,
      List<String> ids,
      List<String> types,
      List<String> cells,
      List<Profile> profiles,
      Map<String, List<String>> annotations) {
    int[] kept =
        IntStream.range(0, names.size())
            .filter(i -> types.get(i).equalsIgnoreCase(GENE_EXPRESSION))
            .toArray();
    if (kept.length == 0 || kept.length == names.size()) {
      return new CellMatrix(names, ids, cells, profiles, annotations);
    }
    List<Profile> narrowed =
        profiles.stream()
            .map(
                profile -> {
                  Profile.Builder genes = new Profile.Builder();
                  for (int i = 0; i < profile.genes().length; i++) {
                    int place = Arrays.binarySearch(kept, profile.genes()[i]);
                    genes.add(place, place < 0 ? 0 : profile.values()[i]);
                  }
                  return genes.build();
                })
            .toList();
    return new CellMatrix(
        Arrays.stream(kept).mapToObj(names::get).toList(),
        Arrays.stream(kept).mapToObj(ids::get).toList(),
        cells,
        narrowed,
        annotations);
  }

  private static Path onlyMatrixIn(Path folder) throws IOException {
    List<Path> matrices = list(folder).stream().filter(TenX::isMatrix).toList();
    if (matrices.stream().map(TenX::prefix).distinct().count() != 1) {
      throw NOT_FOUND.because(
          "the folder holds %d files called matrix.mtx. Name one of them, an .h5ad file or a"
              + " table.",
          matrices.size());
    }
    return matrices.get(0);
  }

  private static List<Profile> entries(Path matrix, int genes, int cells) throws IOException {
    List<Profile.Builder> profiles = Profile.builders(cells);
    long number = 0;
    long left = -1;
    boolean byGene = true;
    try (BufferedReader lines = TextFile.of(matrix, Tolerance.STRAY_BYTES).open()) {
      for (String line = lines.readLine(); line != null; line = lines.readLine()) {
        number++;
        if (line.isBlank() || line.startsWith("%")) {
          continue;
        }
        StringTokenizer fields = new StringTokenizer(line);
        int row = Integer.parseInt(fields.nextToken());
        int column = Integer.parseInt(fields.nextToken());
        double value = Double.parseDouble(fields.nextToken());
        if (left >= 0) {
          Objects.checkIndex((byGene ? row : column) - 1, genes);
          profiles.get((byGene ? column : row) - 1).add((byGene ? row : column) - 1, value);
          left = Objects.checkIndex(left - 1, left);
        } else if ((row == genes && column == cells) || (row == cells && column == genes)) {
          byGene = row == genes;
          left = (long) value;
        } else {
          throw UNREADABLE.because(
              "the matrix is %d by %d, for %d features and %d barcodes. Give the three files of one"
                  + " sample.",
              row, column, genes, cells);
        }
      }
    } catch (NumberFormatException | NoSuchElementException | IndexOutOfBoundsException e) {
      throw UNREADABLE
          .because(
              "line %d of %s is not an entry of the matrix. Copy the file again.",
              number, matrix.getFileName())
          .from(e);
    } catch (java.io.EOFException e) {
      left = -1;
    }
    if (left != 0) {
      throw UNREADABLE.because("%s ends early. Copy it again.", matrix.getFileName());
    }
    return Profile.build(profiles);
  }

  /**
   * Rows are matched by the column that holds the most barcodes. Cells without one get empty texts.
   */
  private static Map<String, List<String>> annotations(Path file, List<String> cells) {
    List<Table.Row> rows = Table.of(TextFile.of(TextFile.read(file))).withoutTitles().toList();
    Set<String> barcodes = new HashSet<>(cells);
    int width = rows.isEmpty() ? 0 : rows.get(0).cells().size();
    long[] held =
        IntStream.range(0, width)
            .mapToLong(i -> rows.stream().filter(row -> barcodes.contains(row.cell(i))).count())
            .toArray();
    int key =
        IntStream.range(0, width)
            .filter(i -> held[i] > 0)
            .boxed()
            .max(Comparator.comparingLong(i -> held[i]))
            .orElseThrow(
                () ->
                    UNREADABLE.because(
                        "no column of %s holds the barcodes of the matrix. Add one, or move the"
                            + " file away.",
                        file.getFileName()));
    Map<String, Table.Row> byCell = new HashMap<>();
    rows.forEach(row -> byCell.put(row.cell(key), row));
    Table.Row unknown = new Table.Row(0, List.of());
    Map<String, List<String>> annotations = new TreeMap<>();
    IntStream.range(0, width)
        .filter(i -> i != key)
        .forEach(
            i ->
                annotations.put(
                    rows.get(0).cell(i),
                    cells.stream()
                        .map(cell -> byCell.getOrDefault(cell, unknown).cell(i))
                        .toList()));
    return annotations;
  }

  private static Optional<Path> beside(Path matrix, String name) throws IOException {
    Pattern wanted =
        Pattern.compile("(?i)(?!\\.)" + Pattern.quote(prefix(matrix)) + name + "(\\.gz)?");
    return list(matrix.toAbsolutePath().resolveSibling("")).stream()
        .filter(file -> wanted.matcher(String.valueOf(file.getFileName())).matches())
        .findFirst();
  }

  private static String prefix(Path matrix) {
    return MATRIX.matcher(String.valueOf(matrix.getFileName())).replaceFirst("$1");
  }

  private static List<Path> list(Path folder) throws IOException {
    try (Stream<Path> files = Files.list(folder)) {
      return files.sorted().toList();
    }
  }

  private static List<Table.Row> rows(Path file) {
    return Table.of(TextFile.of(TextFile.read(file)), '\t').toList();
  }

  private static List<String> column(List<Table.Row> rows, int column) {
    return rows.stream().map(row -> row.cell(column)).toList();
  }

  private static Jepa4jException lacking(String name) {
    return NOT_FOUND.because("there is no %s beside the matrix. Add it, gzipped or not.", name);
  }
}
