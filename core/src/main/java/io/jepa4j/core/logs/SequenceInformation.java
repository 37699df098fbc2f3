package io.jepa4j.core.logs;

import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;

/**
 * Measures how far lines, once put into groups, follow one another in a set order.
 *
 * <p>It is the mutual information of each template with the next in its group, less that of the
 * same groups shuffled. The subtraction removes both the bias of a small sample and the credit that
 * a value would get for merely going with certain templates, as a component's name does.
 *
 * @param gain in nats per step
 * @param steps changes of template within groups
 */
record SequenceInformation(double gain, int steps) {
  private static final int EDGE = -1;

  /** Measures groups of templates, each in the order of the log. */
  static SequenceInformation of(Collection<List<Integer>> groups) {
    List<List<Integer>> changing =
        groups.stream()
            .map(SequenceInformation::withoutRepeats)
            .filter(group -> group.size() > 1)
            .toList();
    int steps = changing.stream().mapToInt(group -> group.size() - 1).sum();
    if (steps == 0) {
      return new SequenceInformation(0, 0);
    }
    double ordered = information(changing);
    Random random = new Random(0);
    int shuffles = steps < 5000 ? 4 : 1;
    double shuffled = 0;
    for (int i = 0; i < shuffles; i++) {
      changing.forEach(group -> Collections.shuffle(group, random));
      shuffled +=
          information(changing.stream().map(SequenceInformation::withoutRepeats).toList())
              / shuffles;
    }
    return new SequenceInformation(ordered - shuffled, steps);
  }

  private static List<Integer> withoutRepeats(List<Integer> group) {
    List<Integer> changes = new ArrayList<>();
    for (Integer template : group) {
      if (changes.isEmpty() || !changes.get(changes.size() - 1).equals(template)) {
        changes.add(template);
      }
    }
    return changes;
  }

  private static double information(List<List<Integer>> groups) {
    Map<Long, Integer> pairs = new HashMap<>();
    Map<Long, Integer> singles = new HashMap<>();
    for (List<Integer> group : groups) {
      long previous = EDGE;
      for (int i = 0; i <= group.size(); i++) {
        long next = i < group.size() ? group.get(i) : EDGE;
        pairs.merge(previous * 1_000_003 + next, 1, Integer::sum);
        singles.merge(next, 1, Integer::sum);
        previous = next;
      }
    }
    return 2 * entropy(singles.values()) - entropy(pairs.values());
  }

  private static double entropy(Collection<Integer> counts) {
    double total = counts.stream().mapToInt(count -> count).sum();
    return counts.stream().mapToDouble(count -> -count / total * Math.log(count / total)).sum();
  }
}
