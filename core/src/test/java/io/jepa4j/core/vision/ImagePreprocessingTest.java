package io.jepa4j.core.vision;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.core.vision.image.DeadLeaves;
import io.jepa4j.core.vision.image.Picture;
import io.jepa4j.core.vision.image.Resampler;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

class ImagePreprocessingTest {
  private static final List<Double> ZEROS = List.of(0.0, 0.0, 0.0);
  private static final List<Double> LEVELS = Collections.nCopies(3, 1 / 255.0);

  @ParameterizedTest
  @EnumSource(Resampler.Filter.class)
  void aFineCheckerboardBecomesGrey(Resampler.Filter filter) {
    Picture board = Picture.blank(200, 200);
    for (int i = 0; i < board.rgb().length; i++) {
      board.rgb()[i] = (byte) ((i / 3 + i / 600) % 2 * 255);
    }
    for (float level :
        new ImagePreprocessing(15, 15, null, filter, ZEROS, LEVELS, null, null)
            .apply(board)
            .data()) {
      assertThat(level).isBetween(126.5f, 128.5f);
    }
  }

  @Test
  void croppingWhileResizingEqualsResizingAndThenCropping() {
    Picture photo = DeadLeaves.paint(131, 77, 3);
    Picture scaled =
        Resampler.resize(photo, Resampler.Box.of(photo), 54, 32, Resampler.Filter.BICUBIC);
    Tensor crop =
        new ImagePreprocessing(28, 28, 32, Resampler.Filter.BICUBIC, ZEROS, LEVELS, null, null)
            .apply(photo);
    for (int i = 0; i < 28 * 28; i++) {
      assertThat(Math.round(crop.data()[i])).isEqualTo(scaled.at(13 + i % 28, 2 + i / 28, 0));
    }
  }

  @ParameterizedTest
  @CsvSource({"1,1", "1,5000", "5000,1"})
  void extremeShapesWork(int width, int height) {
    Picture picture = Picture.blank(width, height);
    Arrays.fill(picture.rgb(), (byte) 255);
    assertThat(ImagePreprocessing.square(224).apply(picture).row(0).data()[777])
        .isCloseTo((1 - 0.485f) / 0.229f, within(1e-5f));
  }

  @Test
  void aVideoModelSeesAStillPictureInEveryFrame() {
    Picture still = DeadLeaves.paint(8, 8, 1);
    Tensor clip = ImagePreprocessing.square(8).withFrames(4).apply(still);
    assertThat(clip.row(2).row(3).data())
        .isEqualTo(ImagePreprocessing.square(8).apply(still).row(2).data());
  }
}
