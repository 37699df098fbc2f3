package io.jepa4j.trainer.labels;

import static io.jepa4j.core.error.Jepa4jException.Kind.INVALID;

import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.input.TextInput;
import io.jepa4j.core.modality.InputKinds;
import io.jepa4j.core.table.Table;
import io.jepa4j.core.table.TextFile;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Reads a list of paths and labels. Paths may hold spaces and commas, so the delimiter and the
 * column of paths are those that name the most real files in the first rows.
 */
final class LabelList {
  private static final int SAMPLE_ROWS = 60;

  /** A path that ends in an extension, a separator, and a label: V-JEPA's form. */
  private static final Pattern PATH_THEN_LABEL =
      Pattern.compile("(\"[^\"]+\"|.+\\.\\w{2,5}|\\S+)(?:\\s*(?:::|[,;])\\s*|\\s+)(\\S.*)");

  private record Reading(List<Table.Row> rows, int pathColumn, long found) {}

  private final Path list;
  private final Columns columns;

  LabelList(Path list, Columns columns) {
    this.list = list;
    this.columns = columns;
  }

  LabelledFiles read() {
    return read(true);
  }

  /** Without labels, a line may be just a path, and every label is empty. */
  LabelledFiles read(boolean labelled) {
    String text = TextInput.read(list);
    Table table =
        Table.of(
            TextFile.of(text),
            rows -> readings(rows, labelled).mapToLong(Reading::found).max().orElse(0));
    Reading best =
        Stream.of(table.toList(), pathsThenLabels(text))
            .flatMap(rows -> readings(rows, labelled))
            .filter(reading -> reading.found() > 0)
            .max(Comparator.comparingLong(Reading::found))
            .orElseThrow(
                () ->
                    INVALID.because(
                        "%s: none of its first lines is the path of a file%s. Paths are relative to"
                            + " the list, or absolute.",
                        list, labelled ? " and a label" : ""));
    List<Table.Row> rows = best.rows();
    int first =
        IntStream.range(0, rows.size())
            .filter(i -> namesFile(rows.get(i).cell(best.pathColumn())))
            .findFirst()
            .orElseThrow();
    Table.Row header = first > 0 ? rows.get(first - 1) : Table.NO_HEADER;
    try {
      int pathColumn =
          columns.input == null ? best.pathColumn() : Columns.find(columns.input, header);
      return collect(
          rows.subList(first, rows.size()),
          header,
          pathColumn,
          labelled ? labelColumn(header, rows.get(first), pathColumn) : -1);
    } catch (Jepa4jException e) {
      throw e.at(list);
    }
  }

  private LabelledFiles collect(
      List<Table.Row> rows, Table.Row header, int pathColumn, int labelColumn) {
    List<Path> files = new ArrayList<>();
    List<String> labels = new ArrayList<>();
    for (Table.Row row : rows) {
      if (row.cells().equals(header.cells())
          || ((row.isComment() || row.isTotal()) && !namesFile(row.cell(pathColumn)))) {
        continue;
      }
      Optional<Path> file = resolve(row.cell(pathColumn));
      if (file.isEmpty() || (labelColumn >= 0 && row.cell(labelColumn).isEmpty())) {
        throw INVALID.because(
            "line %d has no %s. Complete or remove it.",
            row.line(), file.isEmpty() ? "path" : "label");
      }
      files.add(file.get());
      labels.add(row.cell(labelColumn));
    }
    return new LabelledFiles(files, labels);
  }

  private int labelColumn(Table.Row header, Table.Row first, int pathColumn) {
    if (columns.label != null) {
      return Columns.find(columns.label, header);
    }
    int named = header.column("label", "class", "category", "target");
    int[] others =
        IntStream.range(0, first.cells().size())
            .filter(i -> i != pathColumn && !first.cell(i).isEmpty())
            .toArray();
    if (named < 0 && others.length != 1) {
      throw INVALID.because(
          "line %d has %d cells beside its path. Say which is the label with --label-column.",
          first.line(), others.length);
    }
    return named < 0 ? others[0] : named;
  }

  private Stream<Reading> readings(List<Table.Row> rows, boolean labelled) {
    List<Table.Row> sample =
        rows.stream()
            .limit(SAMPLE_ROWS)
            .filter(row -> !labelled || row.cells().size() > 1)
            .toList();
    int width = sample.stream().mapToInt(row -> row.cells().size()).max().orElse(0);
    return IntStream.range(0, width)
        .mapToObj(
            column ->
                new Reading(
                    rows,
                    column,
                    sample.stream()
                        .filter(
                            row ->
                                resolve(row.cell(column)).filter(Files::isRegularFile).isPresent())
                        .count()));
  }

  private static List<Table.Row> pathsThenLabels(String text) {
    List<Table.Row> rows = new ArrayList<>();
    int number = 0;
    for (String line : text.lines().map(each -> each.replace('\u00A0', ' ').strip()).toList()) {
      number++;
      Matcher parts = PATH_THEN_LABEL.matcher(line);
      if (!line.isEmpty()) {
        rows.add(
            new Table.Row(
                number,
                parts.matches()
                    ? List.of(Table.clean(parts.group(1)), Table.clean(parts.group(2)))
                    : List.of(line)));
      }
    }
    return rows;
  }

  /** A missing image is still a row, and is reported as unreadable; a title or a header is not. */
  private boolean namesFile(String cell) {
    return InputKinds.suggestedBy(cell) || resolve(cell).filter(Files::isRegularFile).isPresent();
  }

  /** Relative to the list, or else to the working folder, in either system's slashes. */
  private Optional<Path> resolve(String cell) {
    try {
      List<Path> candidates =
          List.of(
              list.resolveSibling(cell),
              list.resolveSibling(cell.replace('\\', '/')),
              Path.of(cell));
      return cell.isEmpty()
          ? Optional.empty()
          : candidates.stream()
              .filter(Files::exists)
              .findFirst()
              .or(() -> Optional.of(candidates.get(0)));
    } catch (InvalidPathException notAPath) {
      return Optional.empty();
    }
  }
}
