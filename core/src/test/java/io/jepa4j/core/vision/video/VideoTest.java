package io.jepa4j.core.vision.video;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.jepa4j.core.input.InputLimits;
import io.jepa4j.core.storage.Content;
import io.jepa4j.core.testing.Pictures;
import io.jepa4j.core.vision.FootageFiles;
import io.jepa4j.core.vision.image.Picture;
import java.nio.ByteBuffer;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class VideoTest {
  @ParameterizedTest
  @CsvSource({"largest-second.mkv, 32", "default-first.mkv, 16"})
  void theDefaultTrackIsReadElseTheLargest(String name, int width) {
    try (Footage video = open(Pictures.fixture(name))) {
      assertThat(video.frameAt(0).width()).isEqualTo(width);
    }
  }

  /** Each piece is a second long, and no two frames are alike. */
  @ParameterizedTest
  @ValueSource(strings = {"second.ts.gz", "later.ts.gz"})
  void joinedRecordingsPlayOneAfterTheOther(String name) {
    byte[] first = Pictures.fixture("first.ts.gz");
    byte[] second = Pictures.fixture(name);
    try (Footage video =
            open(ByteBuffer.allocate(first.length + second.length).put(first).put(second).array());
        Footage head = open(first);
        Footage tail = open(second)) {
      assertThat(video.seconds()).isCloseTo(2, within(1e-6));
      for (int frame : new int[] {0, 24, 25, 49, 3, 40, 26, 23}) {
        assertThat(video.frameAt(0.04 * frame + 0.02).rgb())
            .isEqualTo((frame < 25 ? head : tail).frameAt(0.04 * (frame % 25) + 0.02).rgb());
      }
    }
  }

  /** The frames are two greys, an orange, the reference white, and a highlight of 1000 nits. */
  @ParameterizedTest
  @ValueSource(strings = {"pq.mkv", "hlg.mkv"})
  void hdrIsToneMapped(String name) {
    int[][] expected = {
      {60, 60, 60}, {128, 128, 128}, {200, 90, 30}, {241, 241, 241}, {253, 253, 253}
    };
    try (Footage video = open(Pictures.fixture(name))) {
      for (int frame = 0; frame < expected.length; frame++) {
        Picture picture = video.frameAt(0.04 * frame + 0.02);
        for (int channel = 0; channel < 3; channel++) {
          assertThat(picture.at(8, 8, channel)).isCloseTo(expected[frame][channel], within(3));
        }
      }
    }
  }

  @Test
  void twoFramesOfHeapAreReserved() {
    AtomicLong reserved = new AtomicLong();
    InputLimits limits = new InputLimits(1 << 20, 60, 1, null, () -> false, reserved::addAndGet);
    try (Video video =
        Video.open(
            Content.of(Pictures.fixture("largest-second.mkv")), VideoFormat.MATROSKA, limits)) {
      long frame = video.frameAt(0).rgb().length;
      assertThat(reserved.get()).isBetween(2 * frame, 4 * frame);
    }
  }

  private static Footage open(byte[] file) {
    return FootageFiles.open(Content.of(file), true);
  }
}
