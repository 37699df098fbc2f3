package io.jepa4j.core.testing;

import io.jepa4j.core.vision.image.Picture;
import io.jepa4j.core.vision.video.VideoWriter;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Random;
import java.util.function.IntFunction;

/** Builds small video files for tests, at 25 frames a second. */
public final class Videos {
  private Videos() {}

  public static Path write(Path file, int frames, IntFunction<Picture> paint) throws IOException {
    Files.createDirectories(file.getParent());
    Picture first = paint.apply(0);
    try (VideoWriter writer = new VideoWriter(file, first.width(), first.height(), 0.04)) {
      for (int i = 0; i < frames; i++) {
        writer.write(paint.apply(i), 0.04 * i);
      }
      writer.finish();
    }
    return file;
  }

  /** Frame {@code i} is the grey level {@code 2 · i}. */
  public static Path counting(Path file, int frames) throws IOException {
    return write(
        file,
        frames,
        i -> {
          Picture picture = Picture.blank(48, 32);
          Arrays.fill(picture.rgb(), (byte) (2 * i));
          return picture;
        });
  }

  /**
   * Writes {@code <class>/<n>.mp4}: dark or light bars that drift to the left or to the right, and
   * look alike in any one frame.
   */
  public static Path drifting(Path folder, int perClass, int seed) throws IOException {
    Random random = new Random(seed);
    for (int n = 0; n < 2 * perClass; n++) {
      int speed = n % 2 == 0 ? 2 : -2;
      int phase = random.nextInt(8);
      int shade = (n / 2 + n) % 2 == 0 ? 70 : 185;
      write(
          folder.resolve(speed > 0 ? "left" : "right").resolve(n + ".mp4"),
          10,
          frame -> {
            Picture picture = Picture.blank(16, 16);
            for (int i = 0; i < picture.rgb().length; i++) {
              picture.rgb()[i] =
                  (byte)
                      (shade + 65 * Math.sin(Math.PI / 4 * (i / 3 % 16 + phase + speed * frame)));
            }
            return picture;
          });
    }
    return folder;
  }
}
