package io.jepa4j.trainer.logs;

import static io.jepa4j.trainer.message.Messages.format;
import static java.util.Objects.requireNonNull;

import io.jepa4j.core.logs.Event;
import io.jepa4j.core.logs.Log;
import io.jepa4j.core.logs.Streams;
import io.jepa4j.core.logs.Windows;
import io.jepa4j.trainer.cluster.Hdbscan;
import io.jepa4j.trainer.message.Messages;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Picks what a report shows of a clustered log: its odd streams, and what is typical of each
 * cluster.
 */
final class Findings {
  private static final int STREAMS = 15;
  private static final int LINES_BEFORE = 10;
  private static final int LINES_AFTER = 3;
  private static final int MAX_CLUSTERS = 400;
  private static final int MAX_OUTLIERS = 100;
  private static final int EXAMPLES = 4;
  private static final int NEIGHBOURS = 3;
  private static final int MAX_QUOTE_LENGTH = 1200;

  /** Some records that go together, and the first few of them. */
  private static final class Group {
    final List<Integer> examples = new ArrayList<>();
    int lines;
    double surprise;
  }

  /** The commonest events around a cluster's lines, from the earliest place to the one after. */
  private record Context(
      int number, String template, boolean routine, List<List<LogReport.Share>> places) {
    List<LogReport.Share> at(int offset) {
      return places.get(places.size() - 2 + offset);
    }

    /** How many events back one must look to tell it from another cluster of its message. */
    int differsFrom(Context other) {
      if (!template.equals(other.template) || differs(other, 1)) {
        return 1;
      }
      return IntStream.rangeClosed(1, places.size() - 2)
          .filter(back -> differs(other, -back))
          .findFirst()
          .orElse(1);
    }

    private boolean differs(Context other, int offset) {
      return !at(offset).get(0).event().equals(other.at(offset).get(0).event());
    }
  }

  private record Place(String file, int line) {}

  private final ClusteredLog clustered;
  private final Windows windows;
  private final Log log;
  private final Map<Integer, Group> clusters = new TreeMap<>();
  private final Map<String, Group> outliers = new LinkedHashMap<>();
  private final Map<Place, String> quotes = new HashMap<>();

  Findings(ClusteredLog clustered) {
    this.clustered = clustered;
    windows = clustered.windows;
    log = clustered.log;
    for (int record = 0; record < log.size(); record++) {
      int cluster = clustered.cluster(record);
      Group group =
          cluster == Hdbscan.NOISE
              ? outliers.computeIfAbsent(log.template(record), unused -> new Group())
              : clusters.computeIfAbsent(cluster, unused -> new Group());
      group.lines++;
      group.surprise += clustered.surprise(record);
      if (group.examples.size() < EXAMPLES) {
        group.examples.add(record);
      }
    }
  }

  LogReport report(LogFiles files, List<LogReport.Dot> map) {
    List<List<Integer>> odd = oddStreams();
    List<Integer> shown =
        clusters.entrySet().stream()
            .sorted(Comparator.comparingInt(entry -> -entry.getValue().lines))
            .limit(MAX_CLUSTERS)
            .map(Map.Entry::getKey)
            .toList();
    List<Group> outlier =
        outliers.values().stream()
            .sorted(Comparator.comparingDouble(group -> -group.surprise / group.lines))
            .limit(MAX_OUTLIERS)
            .toList();
    quote(
        files,
        Stream.concat(
                odd.stream().map(alike -> around(alike.get(0))),
                Stream.concat(shown.stream().map(clusters::get), outlier.stream())
                    .map(group -> group.examples))
            .flatMap(List::stream));
    Map<Integer, List<Integer>> windowsOf =
        IntStream.range(0, windows.size())
            .filter(window -> !windows.isEnd(window))
            .boxed()
            .collect(Collectors.groupingBy(clustered::clusterOfWindow));
    return new LogReport(
        Wording.streams(log)
            + format(
                " They fall into %,d clusters, and %,d into none.",
                clusters.size(), outliers.values().stream().mapToInt(group -> group.lines).sum()),
        odd.stream().map(this::excerpt).toList(),
        map,
        describe(shown, windowsOf),
        clusters.size() - shown.size(),
        outlier.stream()
            .map(group -> new LogReport.Outlier(group.lines, line(group.examples.get(0))))
            .toList(),
        files.problems());
  }

  /**
   * The worst record of each stream, the worst first. Those that took the same step there are
   * listed together.
   */
  private List<List<Integer>> oddStreams() {
    Streams streams = log.streams();
    Comparator<Integer> worstFirst =
        Comparator.comparingDouble(record -> -clustered.surprise(record));
    Map<List<Object>, List<Integer>> alike =
        IntStream.range(0, streams.size())
            .mapToObj(
                stream ->
                    Arrays.stream(streams.records(stream)).boxed().min(worstFirst).orElseThrow())
            .filter(record -> clustered.surprise(record) > 0)
            .sorted(worstFirst)
            .collect(
                Collectors.groupingBy(
                    record ->
                        List.of(
                            windows.transition(windows.ofRecord(record)),
                            clustered.endsAbruptly(record)),
                    LinkedHashMap::new,
                    Collectors.toList()));
    return alike.values().stream().limit(STREAMS).toList();
  }

  /** A record amid the lines of its stream that are not routine. */
  private List<Integer> around(int record) {
    List<Integer> excerpt =
        Arrays.stream(log.streams().records(log.streams().of(record)))
            .filter(other -> !windows.isRoutine(windows.ofRecord(other)))
            .boxed()
            .toList();
    int at = excerpt.indexOf(record);
    return excerpt.subList(
        Math.max(0, at - LINES_BEFORE), Math.min(excerpt.size(), at + 1 + LINES_AFTER));
  }

  private LogReport.Excerpt excerpt(List<Integer> alike) {
    int worst = alike.get(0);
    List<Integer> around = around(worst);
    return new LogReport.Excerpt(
        log.streams().name(log.streams().of(worst)),
        Wording.event(log.event(worst)),
        clustered.endsAbruptly(worst),
        alike.size() - 1,
        around.indexOf(worst),
        around.stream().map(this::line).toList());
  }

  private List<LogReport.Cluster> describe(
      List<Integer> shown, Map<Integer, List<Integer>> windowsOf) {
    List<Context> contexts =
        shown.stream()
            .map(number -> context(number, requireNonNull(windowsOf.get(number))))
            .toList();
    return contexts.stream().map(context -> cluster(context, contexts)).toList();
  }

  private Context context(int number, List<Integer> own) {
    Group group = requireNonNull(clusters.get(number));
    return new Context(
        number,
        log.template(group.examples.get(0)),
        own.stream().allMatch(windows::isRoutine),
        IntStream.rangeClosed(-Math.max(2, windows.shape().before()), 1)
            .mapToObj(offset -> typical(own, offset, group.lines))
            .toList());
  }

  private LogReport.Cluster cluster(Context context, List<Context> all) {
    Group group = requireNonNull(clusters.get(context.number));
    int depth = all.stream().mapToInt(context::differsFrom).max().orElse(1);
    return new LogReport.Cluster(
        context.number,
        group.lines,
        group.surprise / group.lines,
        context.routine,
        context.template,
        depth,
        Stream.of(-Math.max(2, depth), -1, 0, 1).map(context::at).toList(),
        group.examples.stream().map(this::line).toList());
  }

  /** The commonest events so many places from the lines of some windows. */
  private List<LogReport.Share> typical(List<Integer> own, int offset, int lines) {
    Map<String, Integer> counts = new TreeMap<>();
    for (int window : own) {
      Event event = windows.event(window, offset);
      counts.merge(event == null ? "" : Wording.event(event), windows.count(window), Integer::sum);
    }
    return counts.entrySet().stream()
        .sorted(Comparator.comparingInt(entry -> -entry.getValue()))
        .limit(NEIGHBOURS)
        .map(entry -> new LogReport.Share(entry.getKey(), (double) entry.getValue() / lines))
        .toList();
  }

  /**
   * A file that has been rotated away in the meantime leaves the templates in place of its lines.
   */
  private void quote(LogFiles files, Stream<Integer> records) {
    records.forEach(
        record -> quotes.put(new Place(log.file(record), log.line(record)), log.template(record)));
    files.read(
        record ->
            quotes.computeIfPresent(
                new Place(files.names().get(record.file()), record.line()),
                (place, template) -> Messages.abbreviate(record.text(), MAX_QUOTE_LENGTH)));
  }

  private LogReport.Line line(int record) {
    return new LogReport.Line(
        log.file(record) + ":" + log.line(record),
        requireNonNull(quotes.get(new Place(log.file(record), log.line(record)))),
        clustered.cluster(record),
        clustered.surprise(record));
  }
}
