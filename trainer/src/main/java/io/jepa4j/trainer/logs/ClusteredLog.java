package io.jepa4j.trainer.logs;

import static java.util.Objects.requireNonNull;

import de.siegmar.fastcsv.writer.CsvWriter;
import de.siegmar.fastcsv.writer.LineDelimiter;
import io.jepa4j.core.bundle.Bundle;
import io.jepa4j.core.device.Device;
import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.logs.Log;
import io.jepa4j.core.logs.Windows;
import io.jepa4j.core.storage.Staged;
import io.jepa4j.trainer.cluster.Umap;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.math.BigDecimal;
import java.nio.file.Path;
import java.util.BitSet;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/** A log with a cluster and a surprise for each of its records. */
public final class ClusteredLog {
  private static final int MAX_MAPPED = 1200;
  private static final Pattern FORMULA = Pattern.compile("\\s*[=+@-]|[\\t\\r]");

  final Windows windows;
  final Log log;
  private final int[] clusters;
  private final float[] surprise;

  /** The records whose surprise is that their stream ended there. */
  private final BitSet abrupt = new BitSet();

  private final List<LogReport.Dot> map;

  /** Scores windows with a model that {@link Centres#heldBy holds centres}. */
  public ClusteredLog(Bundle model, Device device, Windows windows) {
    this.windows = windows;
    log = windows.log();
    surprise = new float[log.size()];
    try (WindowRunner runner = new WindowRunner(model, device, windows)) {
      WindowRunner.Results results = runner.score(Centres.HEAD);
      clusters = results.clusters();
      windows.forEachScored(
          (window, record) -> {
            if (results.surprise()[window] > surprise[record]) {
              surprise[record] = results.surprise()[window];
              abrupt.set(record, windows.isEnd(window));
            }
          });
      map = map(runner);
    }
  }

  int cluster(int record) {
    return clusters[windows.ofRecord(record)];
  }

  int clusterOfWindow(int window) {
    return clusters[window];
  }

  float surprise(int record) {
    return surprise[record];
  }

  boolean endsAbruptly(int record) {
    return abrupt.get(record);
  }

  /** Writes one row for each record. */
  public void writeLines(Path file) {
    try (Staged staged = Staged.at(file)) {
      try (CsvWriter csv =
          CsvWriter.builder().lineDelimiter(LineDelimiter.LF).build(staged.path())) {
        csv.writeRecord("file", "line", "stream", "template", "cluster", "surprise");
        for (int record = 0; record < log.size(); record++) {
          csv.writeRecord(
              inert(log.file(record)),
              String.valueOf(log.line(record)),
              inert(log.streams().name(log.streams().of(record))),
              inert(log.template(record)),
              String.valueOf(cluster(record)),
              BigDecimal.valueOf(Math.round(1e4 * surprise[record]), 4).toPlainString());
        }
      }
      staged.commit();
    } catch (IOException e) {
      throw Jepa4jException.of(file, e);
    } catch (UncheckedIOException e) {
      throw Jepa4jException.of(file, requireNonNull(e.getCause()));
    }
  }

  /** What the report shows. The files are read once more, for the lines that it quotes. */
  public LogReport report(LogFiles files) {
    return new Findings(this).report(files, map);
  }

  /** A spreadsheet would run a cell that starts like a formula. */
  private static String inert(String cell) {
    return FORMULA.matcher(cell).lookingAt() ? "'" + cell : cell;
  }

  /** Takes the commonest window of every cluster, then the second commonest of each, and so on. */
  private List<LogReport.Dot> map(WindowRunner runner) {
    Map<Integer, Integer> taken = new HashMap<>();
    int[] rank = new int[windows.size()];
    List<Integer> commonest =
        IntStream.range(0, windows.size())
            .filter(window -> !windows.isEnd(window))
            .boxed()
            .sorted(Comparator.comparingInt(window -> -windows.count(window)))
            .toList();
    commonest.forEach(window -> rank[window] = taken.merge(clusters[window], 1, Integer::sum));
    int[] shown =
        commonest.stream()
            .sorted(Comparator.comparingInt(window -> rank[window]))
            .limit(MAX_MAPPED)
            .mapToInt(window -> window)
            .toArray();
    float[][] places = Umap.layout(runner.directions(shown), 2);
    return IntStream.range(0, shown.length)
        .mapToObj(
            i ->
                new LogReport.Dot(
                    places[i][0],
                    places[i][1],
                    windows.count(shown[i]),
                    clusters[shown[i]],
                    Wording.event(requireNonNull(windows.event(shown[i], 0)))))
        .toList();
  }
}
