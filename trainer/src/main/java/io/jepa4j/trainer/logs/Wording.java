package io.jepa4j.trainer.logs;

import static io.jepa4j.trainer.message.Messages.format;

import io.jepa4j.core.logs.Event;
import io.jepa4j.core.logs.Log;
import io.jepa4j.core.logs.StreamKey;
import io.jepa4j.core.logs.Streams;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** What the command line and the report both say about a log. */
public final class Wording {
  private Wording() {}

  /** Which values were chosen to tie lines together, and how to choose others. */
  public static String streams(Log log) {
    List<StreamKey> keys = log.grammar().keys();
    Streams streams = log.streams();
    long keyed =
        IntStream.range(0, log.size())
            .filter(record -> streams.isKeyed(streams.of(record)))
            .count();
    String how =
        keys.isEmpty()
            ? "No value ties lines together, so they go by source and time."
            : format(
                "%.0f%% of them are tied together by %s%s.",
                100.0 * keyed / log.size(),
                keys.stream().map(Wording::key).collect(Collectors.joining(", else by ")),
                keyed < log.size() ? "; the rest go by source and time" : "");
    return format(
        "%,d records in %,d %s. %s --stream NAME chooses the value.",
        log.size(), streams.size(), streams.size() == 1 ? "stream" : "streams", how);
  }

  private static String key(StreamKey key) {
    List<String> others = key.names().subList(1, key.names().size());
    return '"'
        + key.name()
        + '"'
        + (others.isEmpty()
            ? ""
            : others.stream()
                .collect(Collectors.joining("\", \"", " (also found after \"", "\")")));
  }

  static String event(Event event) {
    return (event.level().isEmpty() ? "" : event.level() + " ")
        + event.template()
        + (event.detail().isEmpty() ? "" : " [" + event.detail() + "]");
  }
}
