package io.jepa4j.trainer.vision.segment;

import static io.jepa4j.trainer.message.Messages.format;

import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.image.ClassMap;
import io.jepa4j.core.storage.Staged;
import io.jepa4j.core.vision.ImagePreprocessing;
import io.jepa4j.core.vision.image.ImageEncoder;
import io.jepa4j.core.vision.image.Picture;
import io.jepa4j.core.vision.video.Video;
import io.jepa4j.core.vision.video.VideoWriter;
import io.jepa4j.export.progress.Progress;
import io.jepa4j.inference.model.Model;
import io.jepa4j.inference.model.Query;
import io.jepa4j.inference.model.Segmentation;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * Writes segmentations under a folder: class numbers in {@code masks/}, and tinted inputs in {@code
 * overlays/}.
 */
public record Overlays(
    Model model, ImagePreprocessing pixels, Query<Segmentation> query, Path out) {
  public void writeImage(Path image, String name, Segmentation answer) {
    ClassMap map = answer.render().map();
    Staged.write(
        out.resolve("overlays").resolve(name + ".jpg"),
        ImageEncoder.jpeg(map.over(pixels.decoder().decode(image), answer.legend().palette())));
    Staged.write(out.resolve("masks").resolve(name + ".png"), map.png());
  }

  /**
   * Segments every frame: {@code NAME.mp4}, which keeps the frames' times, and a folder of numbered
   * masks. It closes the video.
   */
  public void writeVideo(Video video, String name) {
    try (video;
        Staged overlay = Staged.at(out.resolve("overlays").resolve(name + ".mp4"));
        Staged masks = Staged.at(out.resolve("masks").resolve(name))) {
      Files.createDirectory(masks.path());
      Picture first = video.frameAt(0);
      try (VideoWriter writer =
              new VideoWriter(overlay.path(), first.width(), first.height(), video.frameSeconds());
          Progress progress = new Progress(name, 0, (long) Math.ceil(video.seconds()), "s")) {
        AtomicInteger count = new AtomicInteger();
        video.forEachFrame(
            (frame, time) -> {
              writeFrame(
                  frame,
                  time,
                  writer,
                  masks.path().resolve(format("%06d.png", count.getAndIncrement())));
              progress.update(time.longValue(), "");
            });
        writer.finish();
      } catch (UncheckedIOException e) {
        throw e.getCause();
      }
      masks.commit();
      overlay.commit();
    } catch (IOException e) {
      throw Jepa4jException.of(out, e);
    }
  }

  private void writeFrame(Picture frame, double time, VideoWriter writer, Path mask) {
    // The model takes files. At the size that it would scale to, one costs next to nothing.
    Segmentation answer = model.run(ImageEncoder.png(pixels.uncropped().fit(frame)), query);
    ClassMap map = answer.render(frame.width(), frame.height()).map();
    try {
      writer.write(map.over(frame, answer.legend().palette()), time);
      Files.write(mask, map.png());
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
