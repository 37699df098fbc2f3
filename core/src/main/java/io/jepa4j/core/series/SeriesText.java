package io.jepa4j.core.series;

import static io.jepa4j.core.error.Jepa4jException.Kind.INVALID;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.json.JsonReadFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectReader;
import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.storage.Json;
import io.jepa4j.core.table.ColumnType;
import io.jepa4j.core.table.Numbers;
import io.jepa4j.core.table.Table;
import io.jepa4j.core.table.TextFile;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;

/** Tells what kind of series a text holds, and reads a single one. */
public final class SeriesText {
  /** How a file is laid out. */
  public enum Layout {
    /** An {@link Archive} of short series. */
    CASES,
    /** One series, with a step per row. */
    RECORDING
  }

  private static final Pattern JSON_LIST =
      Pattern.compile("\\s*+\\[[\\s\\[]*+([-\\d\\]\"]|null|NaN)");
  private static final ObjectReader JSON =
      Json.MAPPER.reader().with(JsonReadFeature.ALLOW_NON_NUMERIC_NUMBERS);

  private SeriesText() {}

  /** Judges a text by its first lines. Empty if it holds no series. */
  public static Optional<Layout> layout(TextFile text) {
    if (Archive.isTs(text)) {
      return Optional.of(Layout.CASES);
    }
    Table table = table(text);
    List<ColumnType> types = ColumnType.of(table.sample().stream(), table.width());
    if (!types.contains(ColumnType.DATE) && Archive.suits(table, types)) {
      return Optional.of(Layout.CASES);
    }
    return mostlyNumbers(types) ? Optional.of(Layout.RECORDING) : Optional.empty();
  }

  /**
   * Reads a JSON list of steps, a table with a step per row, one line of numbers, or an archive of
   * one case.
   */
  public static Series parse(TextFile text) {
    if (JSON_LIST.matcher(text.sample()).lookingAt()) {
      return json(text.read());
    }
    if (Archive.isTs(text)) {
      return only(Archive.parse(text));
    }
    Table table = table(text);
    if (table.sample().size() == 1) {
      List<ColumnType> types = ColumnType.of(table.sample().stream(), table.width());
      if (!types.contains(ColumnType.DATE) && mostlyNumbers(types)) {
        Table.Row row = table.sample().get(0);
        Numbers numbers = table.numbers(column -> true);
        return Series.of(
            row.cells().stream().mapToDouble(cell -> numbers.read(cell, row.line())).toArray());
      }
    }
    return StepTable.read(table);
  }

  static Table table(TextFile text) {
    return Table.of(text).where(row -> !row.isComment());
  }

  /** Whether numbers and dates fill more of a table than words do. */
  private static boolean mostlyNumbers(List<ColumnType> types) {
    int numbers = Collections.frequency(types, ColumnType.NUMBER);
    return numbers > 0
        && numbers + (types.contains(ColumnType.DATE) ? 1 : 0)
            > Collections.frequency(types, ColumnType.TEXT);
  }

  private static Series only(Archive archive) {
    if (archive.cases().size() > 1) {
      throw Jepa4jException.Kind.UNSUITABLE.because(
          "the file holds %d cases, and an input is one. Send each as an input of its own.",
          archive.cases().size());
    }
    return archive.cases().get(0);
  }

  private static Series json(String text) {
    JsonNode steps;
    try {
      steps = JSON.readTree(text);
    } catch (JsonProcessingException e) {
      throw INVALID
          .because(
              "the series is not valid JSON. Give a list of numbers, or of lists with a number per"
                  + " channel.")
          .from(e);
    }
    int channels = Math.max(1, steps.path(0).size());
    for (int step = 0; step < steps.size(); step++) {
      JsonNode row = steps.get(step);
      if ((row.isArray() ? row.size() : 1) != channels) {
        throw INVALID.because(
            "step %d does not have %d channels, as the first has. Give null for a missing value.",
            step, channels);
      }
    }
    double[][] values = new double[channels][steps.size()];
    for (int step = 0; step < steps.size(); step++) {
      for (int channel = 0; channel < channels; channel++) {
        values[channel][step] =
            number(
                steps.get(step).isArray() ? steps.get(step).get(channel) : steps.get(step), step);
      }
    }
    return new Series(List.of(), values);
  }

  /** Jackson writes a NaN that it has read as the text "NaN". */
  private static double number(JsonNode value, int step) {
    if (value.isNumber()) {
      return Double.isFinite(value.doubleValue()) ? value.doubleValue() : Double.NaN;
    }
    if (value.isNull() || (value.isTextual() && Numbers.isMissing(value.textValue()))) {
      return Double.NaN;
    }
    throw INVALID.because(
        "step %d holds %.40s, which is not a number. Give numbers without quotes, and null for a"
            + " missing one.",
        step, value);
  }
}
