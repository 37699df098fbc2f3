package io.jepa4j.trainer.labels;
import io.jepa4j.core.storage.Table;

import io.jepa4j.core.error.Jepa4jException;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** Which columns of a list hold the paths and the labels, where that cannot be seen. */
public final class Columns {
  @Option(
      names = "--input-column",
      paramLabel = "NAME|N",
      description = "In a list, the column of paths. Default: the one that names files.")
  @Nullable String input;

  @Option(
      names = "--label-column",
      paramLabel = "NAME|N",
      description =
          "In a list, the column of labels; the first is 1. Default: \"label\" or \"class\", or the"
              + " only other one.")
  @Nullable String label;

  /** The position of a column given by its name in the header, or by its number. */
  static int find(String wanted, Table.Row header) {
    int named = header.column(wanted);
    if (named < 0 && !wanted.matches("[1-9]\\d{0,5}")) {
      throw Jepa4jException.Kind.INVALID.because(
          "no column is called \"%s\". Choose from %s, or count from 1.", wanted, header.cells());
    }
    return named < 0 ? Integer.parseInt(wanted) - 1 : named;
  }
}
