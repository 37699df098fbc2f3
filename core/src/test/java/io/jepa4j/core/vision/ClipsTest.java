package io.jepa4j.core.vision;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.input.InputLimits;
import io.jepa4j.core.input.SurprisePlan;
import io.jepa4j.core.network.Grid;
import io.jepa4j.core.storage.Content;
import io.jepa4j.core.testing.Pictures;
import io.jepa4j.core.testing.Videos;
import io.jepa4j.core.vision.image.DeadLeaves;
import io.jepa4j.core.vision.image.Picture;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ClipsTest {
  private static final ImagePreprocessing CLIP =
      ImagePreprocessing.square(16).withFrames(4).withFps(5);

  @TempDir Path folder;

  @Test
  void segmentsAreSpreadOverTheVideoAtTheModelsRate() throws IOException {
    try (Clips clips = open(Videos.counting(folder.resolve("a.mp4"), 120), InputLimits.LOCAL)) {
      assertThat(clips.seconds()).isCloseTo(4.8, within(1e-6));
      List<ClipWindow> windows = clips.spread(2);
      // Backwards, so that the decoder has to seek.
      assertThat(numbers(clips, windows.get(1)))
          .containsExactly(new double[] {80, 85, 90, 95}, within(1.0));
      assertThat(numbers(clips, windows.get(0)))
          .containsExactly(new double[] {20, 25, 30, 35}, within(1.0));
    }
  }

  @Test
  void consecutiveWindowsCoverTheVideoAndEndWithIt() throws IOException {
    try (Clips clips = open(Videos.counting(folder.resolve("a.mp4"), 50), InputLimits.LOCAL)) {
      assertThat(clips.consecutive(0).mapToDouble(ClipWindow::start).toArray())
          .containsExactly(new double[] {0, 0.8, 1.2}, within(1e-6));
    }
  }

  @Test
  void surpriseAsksOnceForTheTubeletThatStartsAtEachFrame() throws IOException {
    Path file = Videos.counting(folder.resolve("a.mp4"), 75);
    try (Clips clips = CLIP.withFrames(8).open(Content.of(file), InputLimits.LOCAL)) {
      SurprisePlan plan = clips.surprisePlan(Grid.of(4, 1, 1));
      assertThat(plan.times()).hasSize(15).endsWith(14 * 0.2);
      List<Integer> rows = new ArrayList<>();
      for (SurprisePlan.Window window : plan.windows().toList()) {
        for (SurprisePlan.MaskPair mask : window.masks()) {
          int step = mask.hidden()[0];
          int row = mask.cells().apply(step).findFirst().orElseThrow();
          rows.add(row);
          assertThat(mask.visible()).containsExactly(step - 1);
          assertThat(window.input().data()[2 * step * 16 * 16])
              .isEqualTo(clips.inputs(clips.fromFrame(row, 8), 1).get(0).data()[0]);
        }
      }
      assertThat(rows.stream().sorted()).isEqualTo(IntStream.range(0, 15).boxed().toList());
      assertThat(numbers(clips, clips.fromFrame(-2, 8)))
          .containsExactly(new double[] {10, 5, 0, 5, 10, 15, 20, 25}, within(1.0));
    }
  }

  @Test
  void theLastFrameOfAShortVideoRepeats() throws IOException {
    Path file = Videos.write(folder.resolve("a.mp4"), 2, i -> DeadLeaves.paint(32, 32, i));
    try (Clips clips = open(file, InputLimits.LOCAL)) {
      List<byte[]> frames = clips.frames(clips.spread(1).get(0), Picture::rgb);
      assertThat(frames.get(1))
          .isNotEqualTo(frames.get(0))
          .isEqualTo(frames.get(2))
          .isEqualTo(frames.get(3));
    }
  }

  @Test
  void aVideoIsReadUpToTheLimitAndNotBeyond() throws IOException {
    InputLimits second = InputLimits.of(10_000, 1);
    open(Videos.counting(folder.resolve("a.mp4"), 25), second).close();
    Path longer = Videos.counting(folder.resolve("b.mp4"), 26);
    assertThatThrownBy(() -> open(longer, second))
        .hasMessageNotContaining("--")
        .isInstanceOfSatisfying(
            Jepa4jException.class,
            e ->
                assertThat(e.messageWithFlag()).endsWith("raise the limit (--max-video-seconds)."));
  }

  @Test
  void aCutOffVideoIsRefused() throws IOException {
    Path file = Videos.write(folder.resolve("a.mp4"), 20, i -> DeadLeaves.paint(64, 64, i));
    Files.write(file, Pictures.half(Files.readAllBytes(file)));
    assertThatThrownBy(() -> open(file, InputLimits.LOCAL)).hasMessageContaining("cut off");
  }

  private static Clips open(Path file, InputLimits limits) {
    return CLIP.open(Content.of(file), limits);
  }

  private static double[] numbers(Clips clips, ClipWindow window) {
    return clips.frames(window, frame -> frame.at(8, 8, 1) / 2.0).stream()
        .mapToDouble(Double::doubleValue)
        .toArray();
  }
}
