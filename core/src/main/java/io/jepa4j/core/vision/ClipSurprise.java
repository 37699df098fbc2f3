package io.jepa4j.core.vision;

import io.jepa4j.core.input.SurprisePlan;
import io.jepa4j.core.network.Grid;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * A picture has each quarter hidden in turn. In a video, each step of time is predicted from the
 * few before it.
 */
final class ClipSurprise {
  private final Clips clips;
  private final Grid grid;
  private final int perStep;
  private final int steps;
  private final int tubelet;

  ClipSurprise(Clips clips, Grid grid, int frames) {
    this.clips = clips;
    this.grid = grid;
    perStep = grid.size(-2) * grid.size(-1);
    steps = grid.tokens() / perStep;
    tubelet = frames / steps;
  }

  SurprisePlan make() {
    if (clips.isStill()) {
      return new SurprisePlan(
          grid.sizes(),
          1,
          List.of(),
          List.of(),
          Stream.of(new SurprisePlan.Window(clips.input(), byQuarters(0))));
    }
    return steps == 1 ? frameByFrame() : fromThePast();
  }

  /** An encoder that has no sense of time sees a video as so many pictures. */
  private SurprisePlan frameByFrame() {
    List<ClipWindow> windows = clips.consecutive(0).toList();
    return timeline(
        windows,
        windows.stream().map(ClipWindow::start).toList(),
        index -> byQuarters(index * perStep));
  }

  /**
   * A step starts at every frame: a jump between two tubelets is much harder to see than one within
   * a tubelet. Every step gets as much past as any other, so that their errors can be compared.
   */
  private SurprisePlan fromThePast() {
    int past = Math.max(1, steps / 4);
    int asked = steps - past;
    List<Double> times = clips.frameTimes();
    int[] firstFrames =
        IntStream.range(0, times.size()).filter(at -> at % (asked * tubelet) < tubelet).toArray();
    return timeline(
        Arrays.stream(firstFrames).mapToObj(at -> clips.fromFrame(at - past * tubelet)).toList(),
        times,
        window ->
            IntStream.range(0, asked)
                .filter(i -> firstFrames[window] + i * tubelet < times.size())
                .mapToObj(i -> next(i, i + past, firstFrames[window] + i * tubelet))
                .toList());
  }

  /** Predicts a step from those since {@code from}, for a row of the timeline. */
  private SurprisePlan.MaskPair next(int from, int step, int row) {
    return new SurprisePlan.MaskPair(
        tokens(from, step),
        tokens(step, step + 1),
        token -> IntStream.of(row * perStep + token % perStep));
  }

  private SurprisePlan timeline(
      List<ClipWindow> windows,
      List<Double> times,
      IntFunction<List<SurprisePlan.MaskPair>> masks) {
    return new SurprisePlan(
        List.of(times.size(), grid.size(-2), grid.size(-1)),
        1,
        times,
        List.of(),
        IntStream.range(0, windows.size())
            .mapToObj(
                i ->
                    new SurprisePlan.Window(
                        clips.inputs(windows.get(i), 1).get(0), masks.apply(i))));
  }

  private List<SurprisePlan.MaskPair> byQuarters(int firstCell) {
    return SurprisePlan.inTurns(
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
