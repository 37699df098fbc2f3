package io.jepa4j.trainer.evaluate;

import io.jepa4j.trainer.parallel.Ranks;
import java.util.Arrays;
import java.util.Comparator;
import java.util.stream.IntStream;

/** Counts of what was true against what was predicted, over a whole set. Shares are from 0 to 1. */
public final class Confusion {
  private final long[][] counts;

  public Confusion(int classes) {
    counts = new long[classes][classes];
  }

  /** A truth outside the classes is ignored. */
  public void add(int truth, int predicted) {
    if (truth >= 0 && truth < counts.length) {
      counts[truth][predicted]++;
    }
  }

  public void add(Confusion other) {
    for (int truth = 0; truth < counts.length; truth++) {
      for (int predicted = 0; predicted < counts.length; predicted++) {
        counts[truth][predicted] += other.counts[truth][predicted];
      }
    }
  }

  public void addOtherRanks(Ranks ranks) {
    double[] sums =
        ranks.sum(Arrays.stream(counts).flatMapToLong(Arrays::stream).asDoubleStream().toArray());
    for (int i = 0; i < sums.length; i++) {
      counts[i / counts.length][i % counts.length] = (long) sums[i];
    }
  }

  /** [truth][predicted]. */
  public long[][] counts() {
    return counts;
  }

  public long support(int of) {
    return Arrays.stream(counts[of]).sum();
  }

  public double accuracy() {
    return share(
        classes().mapToLong(i -> counts[i][i]).sum(), classes().mapToLong(this::support).sum());
  }

  public double recall(int of) {
    return share(counts[of][of], support(of));
  }

  public double precision(int of) {
    return share(counts[of][of], predicted(of));
  }

  public double iou(int of) {
    return share(counts[of][of], support(of) + predicted(of) - counts[of][of]);
  }

  /** The Dice coefficient, which is also known as F1. */
  public double dice(int of) {
    return share(2 * counts[of][of], support(of) + predicted(of));
  }

  /** The mean IoU over the classes that are present or predicted. */
  public double meanIou() {
    return classes()
        .filter(i -> support(i) + predicted(i) > 0)
        .mapToDouble(this::iou)
        .average()
        .orElse(0);
  }

  /** What always answering with this set's commonest class would have given. */
  public Confusion ofCommonestClass() {
    int commonest = classes().boxed().max(Comparator.comparingLong(this::support)).orElseThrow();
    Confusion constant = new Confusion(counts.length);
    classes().forEach(truth -> constant.counts[truth][commonest] = support(truth));
    return constant;
  }

  private long predicted(int of) {
    return Arrays.stream(counts).mapToLong(row -> row[of]).sum();
  }

  private IntStream classes() {
    return IntStream.range(0, counts.length);
  }

  private static double share(long part, long whole) {
    return whole == 0 ? 0 : (double) part / whole;
  }
}
