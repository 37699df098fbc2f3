package io.jepa4j.core.logs;

import java.util.Arrays;
import java.util.BitSet;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/**
 * Finds the events that say nothing of how a stream is going: heartbeats, polls and progress.
 *
 * <p>Such a line comes any number of times, and anywhere: the lines next to it are much like the
 * lines next to any other. Amid enough of them every line looks so, which is why the plainest cases
 * are set aside first and the rest measured again.
 */
final class Routine {
  private static final int LEAST_LINES = 20;

  /** Neighbours that differ from chance by more nats than this give a line a place in a story. */
  private static final double PLACED = 0.7;

  private static final int ROUNDS = 8;

  private Routine() {}

  /** Of streams of events, which are numbered below {@code events}. */
  static BitSet among(List<int[]> streams, int events) {
    BitSet candidates = recurring(streams, events);
    BitSet routine = new BitSet();
    for (int round = 0; round < ROUNDS && !candidates.isEmpty(); round++) {
      double[] placement = placement(streams, events, routine);
      double least = candidates.stream().mapToDouble(e -> placement[e]).min().orElseThrow();
      if (least > PLACED) {
        break;
      }
      double limit = Math.min(PLACED, 2 * Math.max(0, least) + 0.1);
      candidates.stream().filter(e -> placement[e] <= limit).forEach(routine::set);
      candidates.andNot(routine);
    }
    // Where no story is left either, the lines are jumbled rather than routine.
    double[] placement = placement(streams, events, routine);
    long placed =
        streams.stream()
            .flatMapToInt(Arrays::stream)
            .filter(e -> !routine.get(e) && placement[e] > PLACED)
            .count();
    return placed * 200 >= streams.stream().mapToLong(stream -> stream.length).sum()
        ? routine
        : new BitSet();
  }

  /** Templates that come again within streams, and not a set number of times. */
  private static BitSet recurring(List<int[]> streams, int events) {
    Map<Integer, Map<Integer, Integer>> histograms = new HashMap<>();
    for (int[] stream : streams) {
      Map<Integer, Integer> counts = new HashMap<>();
      Arrays.stream(stream).forEach(event -> counts.merge(event, 1, Integer::sum));
      counts.forEach(
          (event, count) ->
              histograms
                  .computeIfAbsent(event, e -> new HashMap<>())
                  .merge(count, 1, Integer::sum));
    }
    BitSet recurring = new BitSet(events);
    histograms.forEach(
        (event, histogram) -> {
          int having = histogram.values().stream().mapToInt(n -> n).sum();
          int lines =
              histogram.entrySet().stream().mapToInt(bar -> bar.getKey() * bar.getValue()).sum();
          boolean setNumber = having >= 5 && Collections.max(histogram.values()) > 0.9 * having;
          recurring.set(event, lines >= LEAST_LINES && lines > 1.1 * having && !setNumber);
        });
    return recurring;
  }

  /**
   * For each event, how far the lines before or after it differ from chance, passing over those set
   * aside.
   */
  private static double[] placement(List<int[]> streams, int events, BitSet aside) {
    Map<Long, Integer> pairs = new HashMap<>();
    double[] counts = new double[events + 1];
    for (int[] stream : streams) {
      int previous = events;
      for (int i = 0; i <= stream.length; i++) {
        int next = i < stream.length ? stream[i] : events;
        if (!aside.get(next)) {
          pairs.merge(previous * (events + 1L) + next, 1, Integer::sum);
          counts[next]++;
          previous = next;
        }
      }
    }
    double total = Arrays.stream(counts).sum();
    double[] after = new double[events + 1];
    double[] before = new double[events + 1];
    pairs.forEach(
        (pair, count) -> {
          int first = (int) (pair / (events + 1));
          int second = (int) (pair % (events + 1));
          // Half a nat for each pair is what a finite sample adds by chance.
          double nats = count * Math.log(count * total / counts[first] / counts[second]) - 0.5;
          after[first] += nats / counts[first];
          before[second] += nats / counts[second];
        });
    return IntStream.range(0, events).mapToDouble(e -> Math.max(after[e], before[e])).toArray();
  }
}
