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
  private final int past;

  ClipSurprise(Clips clips, Grid grid, int frames) {
    this.clips = clips;
    this.grid = grid;
    perStep = grid.size(-2) * grid.size(-1);
    steps = grid.tokens() / perStep;
    tubelet = frames / steps;
    past = Math.max(1, steps / 4);
  }

  /** {@code shortClips} says whether the encoder takes clips of fewer frames than its own. */
  SurprisePlan make(boolean shortClips) {
    if (clips.isStill()) {
      return new SurprisePlan(
          grid.sizes(),
          1,
          List.of(),
          List.of(),
          Stream.of(new SurprisePlan.Window(clips.input(), byQuarters(0))));
    }
    return steps == 1 ? frameByFrame() : shortClips ? clipByStep() : fromThePast();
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
    int asked = steps - past;
    List<Double> times = clips.frameTimes();
    int[] firstFrames =
        IntStream.range(0, times.size()).filter(at -> at % (asked * tubelet) < tubelet).toArray();
    return timeline(
        Arrays.stream(firstFrames)
            .mapToObj(at -> clips.fromFrame(at - past * tubelet, steps * tubelet))
            .toList(),
        times,
        window ->
            IntStream.range(0, asked)
                .filter(i -> firstFrames[window] + i * tubelet < times.size())
                .mapToObj(
                    i ->
                        next(
                            i,
                            i + past,
                            firstFrames[window] + i * tubelet,
                            firstFrames[window] + i * tubelet + 1))
                .toList());
  }

  /**
   * Gives each step a clip of its own, which ends with it. Its targets then owe nothing to later
   * frames or to its place in a clip, which moves V-JEPA 2's error by more than a small jump does.
   */
  private SurprisePlan clipByStep() {
    List<Double> frames = clips.frameTimes();
    int count = Math.max(1, frames.size() - tubelet + 1);
    return timeline(
        IntStream.range(0, count)
            .mapToObj(at -> clips.fromFrame(at - past * tubelet, (past + 1) * tubelet))
            .toList(),
        frames,
        // The last frames start no whole tubelet, and share the last one that they are in.
        row -> List.of(next(0, past, row, row == count - 1 ? frames.size() : row + 1)));
  }

  /**
   * Predicts a step from those since {@code from}, for the rows of the timeline up to {@code
   * endRow}.
   */
  private SurprisePlan.MaskPair next(int from, int step, int firstRow, int endRow) {
    return new SurprisePlan.MaskPair(
        tokens(from, step),
        tokens(step, step + 1),
        token -> IntStream.range(firstRow, endRow).map(row -> row * perStep + token % perStep));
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
