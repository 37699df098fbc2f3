package io.jepa4j.trainer.text;

import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.table.Numbers;
import io.jepa4j.core.table.Table;
import io.jepa4j.trainer.labels.Columns;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Which cells of a row are its text, its answer and its label. A missing column is -1.
 *
 * @param text several are joined, such as a title and a description
 */
record TextColumns(List<Integer> text, int answer, int label) {
  private static final String[] TEXTS = {
    "text", "content", "body", "sentence", "review", "document"
  };
  private static final String[] QUESTIONS = {"question", "prompt", "instruction", "query", "input"};
  private static final String[] ANSWERS = {"answer", "completion", "response", "output"};
  private static final String[] LABELS = {
    "label", "class", "category", "topic", "sentiment", "intent", "target"
  };
  private static final int MAX_LABEL_LENGTH = 40;
  private static final int MAX_LABEL_WORDS = 4;

  /**
   * The header among a table's first rows. It is known by its names, or by being short and wordy
   * above cells that are not. A row of group names may stand above it.
   */
  static Optional<Table.Row> header(List<Table.Row> rows, Columns columns) {
    Stream<String> given =
        Stream.concat(
                columns.input().stream().flatMap(TextColumns::names), columns.label().stream())
            .filter(name -> !name.matches("\\d+"));
    String[] known =
        Stream.concat(Stream.of(TEXTS, QUESTIONS, LABELS).flatMap(Arrays::stream), given)
            .toArray(String[]::new);
    List<Table.Row> rest = rows.stream().skip(1).toList();
    return rows.stream()
        .limit(2)
        .filter(
            row ->
                row.column(known) >= 0
                    && (row.equals(rows.get(0)) || (isNames(rows.get(0)) && isNames(row))))
        .findFirst()
        .or(
            () ->
                rows.stream()
                    .findFirst()
                    .filter(
                        first ->
                            isNames(first)
                                && IntStream.range(0, first.cells().size())
                                    .anyMatch(column -> meanWords(rest, column) > 5)));
  }

  private static boolean isNames(Table.Row row) {
    return row.cells().stream().allMatch(cell -> words(cell) <= 2 && !Numbers.isNumber(cell));
  }

  /** By the options, else by the header's names, else by what some rows hold. */
  static TextColumns of(Table.Row header, List<Table.Row> rows, Columns columns) {
    int width =
        Math.max(
            header.cells().size(),
            rows.stream().mapToInt(row -> row.cells().size()).max().orElse(0));
    boolean paired = header.column(QUESTIONS) >= 0 && header.column(ANSWERS) >= 0;
    int label =
        columns
            .label()
            .map(name -> Columns.find(name, header))
            .orElseGet(
                () ->
                    header.column(LABELS) >= 0 || paired
                        ? header.column(LABELS)
                        : onlyCategory(rows, width));
    int answer = paired ? header.column(ANSWERS) : columns.label().isPresent() ? label : -1;
    int named = header.column(paired ? QUESTIONS : TEXTS);
    List<Integer> text =
        columns
            .input()
            .map(given -> names(given).map(name -> Columns.find(name, header)).toList())
            .orElseGet(
                () ->
                    named >= 0
                        ? List.of(named)
                        : IntStream.range(0, width)
                            .filter(column -> column != label && isProse(rows, column))
                            .boxed()
                            .toList());
    if (text.isEmpty() || Math.max(label, Collections.max(text)) >= width) {
      throw Jepa4jException.Kind.INVALID.because(
          "%s among its %d. Name it with --input-column, and that of the labels with"
              + " --label-column.",
          text.isEmpty() ? "no column holds sentences" : "there is no such column", width);
    }
    return new TextColumns(text, answer, label);
  }

  Passage read(Path file, Table.Row row) {
    return new Passage(
        file,
        row.line(),
        text.stream().map(row::cell).collect(Collectors.joining(" ")).strip(),
        row.cell(answer),
        row.cell(label));
  }

  private static int onlyCategory(List<Table.Row> rows, int width) {
    int[] found =
        IntStream.range(0, width)
            .filter(
                column -> {
                  List<String> values =
                      rows.stream().map(row -> row.cell(column)).distinct().toList();
                  return 2 * values.size() <= rows.size()
                      && !values.equals(List.of(""))
                      && meanWords(rows, column) <= MAX_LABEL_WORDS
                      && values.stream().allMatch(value -> value.length() <= MAX_LABEL_LENGTH);
                })
            .toArray();
    return found.length == 1 && width > 1 ? found[0] : -1;
  }

  private static boolean isProse(List<Table.Row> rows, int column) {
    String all = rows.stream().map(row -> row.cell(column)).collect(Collectors.joining());
    return meanWords(rows, column) >= 2
        && 2 * all.codePoints().filter(Character::isLetter).count() > all.length();
  }

  private static double meanWords(List<Table.Row> rows, int column) {
    return rows.stream().mapToLong(row -> words(row.cell(column))).average().orElse(0);
  }

  /** Chinese and Japanese have no spaces, and about a word to a character. */
  private static long words(String cell) {
    return 1
        + cell.codePoints().filter(point -> point == ' ' || Character.isIdeographic(point)).count();
  }

  private static Stream<String> names(String list) {
    return Pattern.compile(",").splitAsStream(list).map(String::strip);
  }
}
