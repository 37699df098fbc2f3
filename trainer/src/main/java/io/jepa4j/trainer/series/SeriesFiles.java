package io.jepa4j.trainer.series;

import static io.jepa4j.core.error.Jepa4jException.Kind.INVALID;

import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.input.InputFolder;
import io.jepa4j.core.input.TextInput;
import io.jepa4j.core.series.Archive;
import io.jepa4j.core.series.Series;
import io.jepa4j.core.series.SeriesText;
import io.jepa4j.core.series.SeriesText.Layout;
import io.jepa4j.core.storage.Sha256;
import io.jepa4j.core.table.Table;
import io.jepa4j.core.table.TextFile;
import io.jepa4j.core.table.TextFile.Tolerance;
import io.jepa4j.trainer.data.NamedFile;
import io.jepa4j.trainer.data.Sources;
import io.jepa4j.trainer.labels.Columns;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;

/** Finds the series in a file or a folder. */
final class SeriesFiles {
  private static final Pattern NAMED_AS_ONE = Pattern.compile("(?i).*\\.(csv|tsv|ts)(\\.gz)?");

  /**
   * One series.
   *
   * @param place its file, with its number if that holds several
   * @param label its class, or nothing
   */
  record Entry(Path place, Series series, String label) {}

  private SeriesFiles() {}

  /** Empty for a file that holds no series. */
  static Optional<Layout> layout(Path file, Columns columns) {
    if (Sources.firstLines(file).isEmpty()) {
      return Optional.empty();
    }
    Optional<Layout> layout =
        file.toString().endsWith(".ts")
            ? Optional.of(Layout.CASES)
            : SeriesText.layout(TextFile.of(file, Tolerance.ANY_BYTES));
    return layout.map(found -> columns.label().isPresent() ? Layout.CASES : found);
  }

  /** In a folder, notes and licences are passed over. */
  static List<Path> list(Path data) {
    List<Path> files =
        Files.isRegularFile(data)
            ? List.of(data)
            : InputFolder.list(
                data,
                file ->
                    NAMED_AS_ONE.matcher(file.toString()).matches()
                        || layout(file, new Columns()).isPresent());
    if (files.isEmpty()) {
      InputFolder.refuseUnsupported(data);
      throw INVALID.because("%s: no time series here. Give CSV, TSV or .ts files.", data);
    }
    return files;
  }

  /** Whether a file is the test split of an archive whose training split is among the others. */
  static boolean isTestSplit(Path file, List<Path> all) {
    String name = String.valueOf(file.getFileName());
    return name.contains("_TEST.")
        && all.contains(file.resolveSibling(name.replace("_TEST.", "_TRAIN.")));
  }

  static List<Entry> read(Path data, Columns columns) {
    List<Path> files = list(data);
    if (files.stream().anyMatch(file -> isTestSplit(file, files))) {
      throw INVALID.because(
          "%s holds both a training and a test split. Give one of its files.", data);
    }
    return read(data, files, columns);
  }

  /** A file with one series has the class of its outermost folder within the data. */
  static List<Entry> read(Path data, List<Path> files, Columns columns) {
    List<Entry> entries = new ArrayList<>();
    for (Path file : files) {
      try {
        TextFile text = TextInput.open(file, Tolerance.NONE);
        if (layout(file, columns).equals(Optional.of(Layout.CASES))) {
          Archive archive =
              columns
                  .label()
                  .map(name -> Archive.parse(text, header -> Columns.find(name, header)))
                  .orElseGet(() -> Archive.parse(text));
          for (int i = 0; i < archive.cases().size(); i++) {
            entries.add(
                new Entry(
                    NamedFile.row(file, i + 1L),
                    archive.cases().get(i),
                    archive.labels().isEmpty() ? "" : archive.labels().get(i)));
          }
        } else {
          Path within = data.relativize(file);
          entries.add(
              new Entry(
                  file,
                  chosen(SeriesText.parse(text), columns),
                  within.getNameCount() > 1 ? within.getName(0).toString() : ""));
        }
      } catch (Jepa4jException e) {
        throw e.at(file);
      }
    }
    return entries;
  }

  /** Lets a resumed run notice other values. */
  static String digest(List<Entry> entries) {
    MessageDigest digest = Sha256.start();
    entries.forEach(entry -> digest.update(entry.series().bytes()));
    return Sha256.finish(digest);
  }

  /** The channels that {@code --input-column} names, or counts among those that hold numbers. */
  private static Series chosen(Series all, Columns columns) {
    if (columns.input().isEmpty()) {
      return all;
    }
    int[] wanted =
        Pattern.compile(",")
            .splitAsStream(columns.input().get())
            .mapToInt(name -> Columns.find(name.strip(), new Table.Row(1, all.names())))
            .toArray();
    if (Arrays.stream(wanted).anyMatch(channel -> channel >= all.channels())) {
      throw INVALID.because(
          "--input-column is %s, and there are %d channels. Name them, or count those that hold"
              + " numbers.",
          columns.input().get(), all.channels());
    }
    return all.select(wanted);
  }
}
