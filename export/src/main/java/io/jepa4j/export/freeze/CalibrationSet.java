package io.jepa4j.export.freeze;

import static io.jepa4j.core.error.Jepa4jException.Kind.INVALID;

import io.jepa4j.core.input.Preprocessing;
import io.jepa4j.core.tensor.Tensor;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Comparator;
import java.util.Iterator;
import java.util.Optional;
import java.util.Queue;
import java.util.function.IntFunction;
import java.util.function.IntPredicate;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * The inputs that tune and check a reduced precision, and the time that they may take. Every fourth
 * checks and the others calibrate. They are made as they are needed, since a clip is large.
 *
 * @param inputs gives those of the numbers below {@code count}; nothing for one that is unreadable
 * @param real false if they are made up
 */
public record CalibrationSet(
    int count, IntFunction<Optional<Tensor>> inputs, boolean real, Duration budget) {
  public static final Duration DEFAULT_BUDGET = Duration.ofMinutes(2);

  private static final int MADE_UP_COUNT = 16;
  private static final int GROUP = 4;

  public static CalibrationSet madeUp(Preprocessing preprocessing, Duration budget) {
    return new CalibrationSet(
        MADE_UP_COUNT, seed -> Optional.of(preprocessing.example(seed)), false, budget);
  }

  Iterator<Tensor> checking() {
    return within(budget.dividedBy(GROUP), number -> number % GROUP == 0);
  }

  Iterator<Tensor> calibrating() {
    return within(calibratingTime(), number -> number % GROUP != 0);
  }

  Duration calibratingTime() {
    return budget.minus(budget.dividedBy(GROUP));
  }

  /**
   * The wanted inputs while the time lasts, and at least one: another if none of them can be read.
   * Their order is scattered, so that a few already come from all over a sorted folder.
   */
  private Iterator<Tensor> within(Duration time, IntPredicate wanted) {
    Queue<Integer> waiting =
        IntStream.range(0, count)
            .boxed()
            .sorted(
                Comparator.<Integer, Boolean>comparing(number -> !wanted.test(number))
                    .thenComparingInt(number -> Integer.reverse(number / GROUP) >>> 1))
            .collect(Collectors.toCollection(ArrayDeque::new));
    long end = System.nanoTime() + time.toNanos();
    Supplier<Optional<Tensor>> next = () -> inputs.apply(waiting.remove());
    Optional<Tensor> first = Optional.empty();
    while (first.isEmpty()) {
      if (waiting.isEmpty()) {
        throw INVALID.because("none of the inputs to calibrate on can be read. Give others.");
      }
      first = next.get();
    }
    Stream<Tensor> more =
        Stream.generate(waiting::peek)
            .takeWhile(number -> number != null && wanted.test(number) && System.nanoTime() < end)
            .flatMap(number -> next.get().stream());
    return Stream.concat(first.stream(), more).iterator();
  }
}
