package io.jepa4j.core.logs;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** A log of twenty sessions at a time, which send or stall and then close, amid heartbeats. */
public final class Sessions {
  private Sessions() {}

  public static String text(int sessions) {
    Random random = new Random(1);
    List<Deque<String>> live = new ArrayList<>();
    StringBuilder text = new StringBuilder();
    int begun = 0;
    while (begun < sessions || !live.isEmpty()) {
      for (; begun < sessions && live.size() < 20; begun++) {
        String id = " ticket=" + (10_000_000 + random.nextInt(80_000_000));
        live.add(
            Stream.of("Opened", "Checked", random.nextBoolean() ? "Sent" : "Stalled", "Closed")
                .map(step -> step + id)
                .collect(Collectors.toCollection(ArrayDeque::new)));
      }
      Deque<String> session = live.get(random.nextInt(live.size()));
      String line =
          random.nextInt(3) > 0
              ? session.getFirst().replaceFirst("\\w+", "Heartbeat")
              : session.removeFirst();
      text.append("2025-03-01 10:00:00 INFO ")
          .append(line)
          .append(" shard=")
          .append(random.nextInt(9))
          .append('\n');
      live.removeIf(Deque::isEmpty);
    }
    return text.toString();
  }
}
