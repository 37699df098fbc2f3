package io.jepa4j.trainer.cli;

import java.io.PrintWriter;
import java.util.List;
import java.util.StringJoiner;
import java.util.stream.IntStream;
import picocli.CommandLine;

/** Prints scores and warnings for a terminal. */
public final class Tables {
  private Tables() {}

  static void print(PrintWriter out, String title, List<List<List<String>>> tables) {
    out.println(title);
    tables.forEach(table -> print(out, table));
  }

  /** Prints warnings on standard error, after all that the command has printed. */
  public static void warn(CommandLine command, List<String> warnings) {
    command.getOut().flush();
    warnings.forEach(command.getErr()::println);
    command.getErr().flush();
  }

  /** The first column to the left and the others to the right. Labels cannot move the cursor. */
  static void print(PrintWriter out, List<List<String>> rows) {
    int[] widths =
        IntStream.range(0, rows.isEmpty() ? 0 : rows.get(0).size())
            .map(i -> rows.stream().mapToInt(row -> row.get(i).length()).max().orElseThrow())
            .toArray();
    for (List<String> row : rows) {
      StringJoiner line = new StringJoiner("  ");
      for (int i = 0; i < widths.length; i++) {
        String padding = " ".repeat(widths[i] - row.get(i).length());
        line.add(i == 0 ? row.get(i) + padding : padding + row.get(i));
      }
      out.println(line.toString().replaceAll("\\p{Cntrl}", " "));
    }
    out.println();
  }
}
