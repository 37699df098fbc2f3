package io.jepa4j.core.logs;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;

/**
 * Finds the events that say nothing of how a stream is going: heartbeats, polls and progress.
 *
 * <p>Such a line comes any number of times, and anywhere: the lines next to it are much like the
 * lines next to any other. Amid enough of them every line looks so, which is why the plainest cases
 * are set aside first and the rest measured again.
 */
final class RoutineEventDetector {
  private static final int MIN_LINES = 20;

  /**
   * Neighbours that differ from chance by more nats than this show that an event has its place in a
   * sequence.
   */
  private static final double MAX_ROUTINE_NATS = 0.35;

  private static final int ROUNDS = 8;

  private RoutineEventDetector() {}

  /** The routine events in some streams, whose events are numbered below {@code events}. */
  static BitSet among(List<int[]> streams, int events, IntPredicate alarming) {
    List<int[]> shuffled = shuffled(streams);
    BitSet candidates = recurring(streams, events);
    BitSet routine = new BitSet();
    // A warning is judged last, when the fewest routine lines are left among its neighbours.
    for (IntPredicate judged : List.of(alarming.negate(), alarming)) {
      for (int round = 0; round < ROUNDS && candidates.stream().anyMatch(judged); round++) {
        double[] placement = placement(streams, shuffled, events, routine);
        double least =
            candidates.stream().filter(judged).mapToDouble(e -> placement[e]).min().orElseThrow();
        if (least > MAX_ROUTINE_NATS) {
          break;
        }
        double limit = Math.min(MAX_ROUTINE_NATS, 2 * Math.max(0, least) + 0.03);
        candidates.stream()
            .filter(e -> judged.test(e) && placement[e] <= limit)
            .forEach(routine::set);
        candidates.andNot(routine);
      }
    }
    // If the other lines have no order either, the log is shuffled, and nothing is routine.
    double[] placement = placement(streams, shuffled, events, routine);
    long placed =
        streams.stream()
            .flatMapToInt(Arrays::stream)
            .filter(e -> !routine.get(e) && placement[e] > MAX_ROUTINE_NATS)
            .count();
    return placed * 200 >= streams.stream().mapToLong(stream -> stream.length).sum()
        ? routine
        : new BitSet();
  }

  /** Events that come again within streams, and not a set number of times. */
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
          recurring.set(event, lines >= MIN_LINES && lines > 1.1 * having && !setNumber);
        });
    return recurring;
  }

  /**
   * For each event, its {@link #divergence} less the one that it has when the streams are shuffled.
   */
  private static double[] placement(
      List<int[]> streams, List<int[]> shuffled, int events, BitSet aside) {
    double[] actual = divergence(streams, events, aside);
    double[] byChance = divergence(shuffled, events, aside);
    return IntStream.range(0, events).mapToDouble(e -> actual[e] - byChance[e]).toArray();
  }

  private static List<int[]> shuffled(List<int[]> streams) {
    Random random = new Random(0);
    List<int[]> shuffled = new ArrayList<>();
    for (int[] stream : streams) {
      int[] mixed = new int[stream.length];
      for (int i = 0; i < stream.length; i++) {
        int other = random.nextInt(i + 1);
        mixed[i] = mixed[other];
        mixed[other] = stream[i];
      }
      shuffled.add(mixed);
    }
    return shuffled;
  }

  /**
   * For each event, how far the lines before or after it differ from lines at large, passing over
   * those set aside.
   */
  private static double[] divergence(List<int[]> streams, int events, BitSet aside) {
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
          double nats = count * Math.log(count * total / counts[first] / counts[second]);
          after[first] += nats / counts[first];
          before[second] += nats / counts[second];
        });
    return IntStream.range(0, events).mapToDouble(e -> Math.max(after[e], before[e])).toArray();
  }
}
