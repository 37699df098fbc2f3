package io.jepa4j.core.input;

import io.jepa4j.core.network.Grid;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * A picture has each quarter hidden in turn. In a video, each step of time is predicted from the
 * few before it.
 */
final class ClipQuiz {
  private final Clips clips;
  private final Grid grid;
  private final int perStep;
  private final int steps;
  private final int tubelet;

  ClipQuiz(Clips clips, Grid grid, int frames) {
    this.clips = clips;
    this.grid = grid;
    perStep = grid.size(-2) * grid.size(-1);
    steps = grid.tokens() / perStep;
    tubelet = frames / steps;
  }

  Quiz make() {
    if (clips.isStill()) {
      return new Quiz(
          grid.sizes(),
          1,
          List.of(),
          List.of(),
          Stream.of(new Quiz.Sheet(clips.input(), byQuarters(0))));
    }
    return steps == 1 ? frameByFrame() : fromThePast();
  }

  /** An encoder that has no sense of time sees a video as so many pictures. */
  private Quiz frameByFrame() {
    List<Window> windows = clips.consecutive(0).toList();
    return timeline(
        windows,
        windows.stream().map(Window::start).toList(),
        index -> byQuarters(index * perStep));
  }

  /** Every step gets as much past as any other, so that their errors can be compared. */
  private Quiz fromThePast() {
    int past = Math.max(1, steps / 4);
    int asked = steps - past;
    List<Window> windows = clips.overlapping(past * tubelet).toList();
    List<Double> times =
        windows.stream()
            .flatMap(
                window ->
                    IntStream.range(past, steps)
                        .mapToObj(step -> window.start() + step * tubelet * window.step()))
            .filter(time -> time < clips.seconds() - 1e-6)
            .toList();
    return timeline(
        windows,
        times,
        index ->
            IntStream.range(past, Math.min(steps, past + times.size() - index * asked))
                .mapToObj(
                    step ->
                        new Quiz.Question(
                            tokens(step - past, step),
                            tokens(step, step + 1),
                            token -> IntStream.of((index * asked - past) * perStep + token)))
                .toList());
  }

  private Quiz timeline(
      List<Window> windows, List<Double> times, IntFunction<List<Quiz.Question>> questions) {
    return new Quiz(
        List.of(times.size(), grid.size(-2), grid.size(-1)),
        1,
        times,
        List.of(),
        IntStream.range(0, windows.size())
            .mapToObj(
                i -> new Quiz.Sheet(clips.inputs(windows.get(i), 1).get(0), questions.apply(i))));
  }

  private List<Quiz.Question> byQuarters(int firstCell) {
    return Quiz.inTurns(
        grid.tokens(),
        token -> 2 * half(token, grid.axes() - 2) + half(token, grid.axes() - 1),
        firstCell);
  }

  private int half(int token, int axis) {
    return 2 * grid.coordinate(token, axis) / grid.size(axis);
  }

  private int[] tokens(int fromStep, int toStep) {
    return IntStream.range(fromStep * perStep, toStep * perStep).toArray();
  }
}
