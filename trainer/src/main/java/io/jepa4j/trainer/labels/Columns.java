package io.jepa4j.trainer.labels;

import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.table.Table;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** Which columns of a table hold the inputs and the labels, where that cannot be seen. */
public final class Columns {
  @Option(
      names = "--input-column",
      paramLabel = "NAME|N",
      description =
          "In a table, the column of inputs, or several with commas between. Default: found by name"
              + " or content.")
  @Nullable String input;

  @Option(
      names = "--label-column",
      paramLabel = "NAME|N",
      description =
          "In a table, the column of labels; the first is 1. Default: \"label\" or \"class\", or"
              + " the only other one.")
  @Nullable String label;

  public static Columns of(@Nullable String input, @Nullable String label) {
    Columns columns = new Columns();
    columns.input = input;
    columns.label = label;
    return columns;
  }

  public Optional<String> input() {
    return Optional.ofNullable(input);
  }

  public Optional<String> label() {
    return Optional.ofNullable(label);
  }

  /** The position of a column given by its name in the header, or by its number. */
  public static int find(String wanted, Table.Row header) {
    int named = header.column(wanted);
    if (named < 0 && !wanted.matches("[1-9]\\d{0,5}")) {
      throw Jepa4jException.Kind.INVALID.because(
          "no column is called \"%s\". Choose from %s, or count from 1.", wanted, header.cells());
    }
    return named < 0 ? Integer.parseInt(wanted) - 1 : named;
  }
}
