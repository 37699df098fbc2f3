package io.jepa4j.trainer.vision.data;

import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.input.InputLimits;
import io.jepa4j.core.storage.Content;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.core.video.Sampling;
import io.jepa4j.core.vision.Clips;
import io.jepa4j.core.vision.FootageFiles;
import io.jepa4j.core.vision.ImagePreprocessing;
import io.jepa4j.core.vision.image.ImageEncoder;
import io.jepa4j.core.vision.image.Picture;
import io.jepa4j.trainer.data.ExampleReader;
import io.jepa4j.trainer.data.Unreadable;
import io.jepa4j.trainer.recipe.AugmentSettings;
import java.nio.file.Path;
import java.util.Collections;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.random.RandomGenerator;

/**
 * Reads every labelled file as the same number of inputs, so that stills and videos of any length
 * share a batch.
 */
public record ClipReader(ImagePreprocessing pixels, Sampling sampling) implements ExampleReader {
  /**
   * Stills are read once. Of videos, 0 segments stands for 2 clips, or 8 frames for an image
   * encoder.
   */
  public static ClipReader of(ImagePreprocessing pixels, List<Path> files, Sampling asked) {
    boolean videoEncoder = pixels.frames() != null;
    boolean moving =
        files.stream()
            .anyMatch(
                file ->
                    FootageFiles.isVideo(file)
                        || (videoEncoder && file.toString().matches("(?i).*\\.gif")));
    int usual = videoEncoder ? 2 : 8;
    return new ClipReader(
        moving ? pixels.withStillFrames(null) : pixels, // Photos among videos share their batches.
        moving
            ? new Sampling(asked.segments() > 0 ? asked.segments() : usual, asked.views())
            : ONCE);
  }

  @Override
  public ClipReader with(Sampling other) {
    return new ClipReader(pixels, other);
  }

  /** Hands over the central input of up to so many items. */
  public static void central(
      ImagePreprocessing pixels,
      Corpus corpus,
      int most,
      Unreadable unreadable,
      BiConsumer<Path, Tensor> use) {
    for (int index : corpus.sample(most)) {
      Corpus.Item item = corpus.get(index);
      unreadable
          .read(
              item.name(),
              () -> {
                try (Clips clips =
                    pixels.withStillFrames(null).open(item.content(), InputLimits.LOCAL)) {
                  return clips.input();
                }
              })
          .ifPresent(input -> use.accept(item.name(), input));
    }
  }

  @Override
  public Tensor read(Path file, Content content) {
    return open(
        file,
        clips ->
            filled(
                clips.spread(sampling.segments()).stream()
                    .flatMap(
                        window ->
                            clips.inputs(window, clips.isStill() ? 1 : sampling.views()).stream())
                    .toList()));
  }

  /**
   * The central view of segments at random times, all under one random warp and change of colours.
   */
  @Override
  public Tensor readAltered(
      Path file, Content content, AugmentSettings settings, RandomGenerator random) {
    Warp warp = Warp.draw(settings, random);
    ColourJitter colours = ColourJitter.draw(settings, random);
    UnaryOperator<Picture> alter =
        frame ->
            colours.applyInPlace(warp.apply(pixels.fit(frame), pixels.width(), pixels.height()));
    return open(
        file,
        clips ->
            filled(
                clips.spread(sampling.segments(), random::nextDouble).stream()
                    .map(window -> clips.standardize(clips.frames(window, alter)))
                    .toList()));
  }

  @Override
  public List<byte[]> thumbnails(Path file, int side) {
    return List.of(ImageEncoder.jpeg(open(file, Clips::cover).scaledTo(side)));
  }

  private Tensor filled(List<Tensor> inputs) {
    int count = sampling.segments() * sampling.views();
    return Tensor.stack(
        inputs.size() == count ? inputs : Collections.nCopies(count, inputs.get(0)));
  }

  private <R> R open(Path file, Function<Clips, R> use) {
    try (Clips clips = pixels.open(Content.of(file), InputLimits.LOCAL)) {
      return use.apply(clips);
    } catch (Jepa4jException e) {
      throw e.at(file);
    }
  }
}
