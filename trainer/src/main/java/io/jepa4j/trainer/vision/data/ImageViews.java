package io.jepa4j.trainer.vision.data;

import io.jepa4j.core.input.Preprocessing;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.core.vision.ImagePreprocessing;
import io.jepa4j.core.vision.image.Picture;
import io.jepa4j.core.vision.image.ValueRange;
import io.jepa4j.trainer.data.Feed;
import io.jepa4j.trainer.data.Order;
import io.jepa4j.trainer.data.Views;
import io.jepa4j.trainer.recipe.AugmentSettings;
import io.jepa4j.trainer.recipe.Recipe;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.random.RandomGenerator;
import java.util.stream.IntStream;

/**
 * Views of pictures and clips: a random crop and random colours each, the same for all frames of a
 * clip.
 */
record ImageViews(FootageSet footage, Order order, Feed feed) implements Views {
  /** The share of the heap that decoded pictures may take. */
  private static final double CACHE_SHARE = 0.4;

  static ImageViews of(Corpus corpus, Feed feed) {
    Recipe recipe = feed.recipe();
    int side =
        feed.renderings().stream()
            .map(ImagePreprocessing::of)
            .mapToInt(pixels -> Math.max(pixels.width(), pixels.height()))
            .max()
            .orElseThrow();
    // The smallest crop of a cached picture still has as many pixels as the network takes.
    int kept = (int) Math.ceil(side / Math.sqrt(recipe.augment().cropScale().from()));
    long cacheBytes = (long) (CACHE_SHARE * Runtime.getRuntime().maxMemory());
    // Each picture is decoded once, so a teacher sees it in the student's range.
    ValueRange range = ImagePreprocessing.of(feed.renderings().get(0)).valueRange();
    FootageSet footage = new FootageSet(corpus, kept, range, feed.unreadable(), cacheBytes);
    return new ImageViews(footage, corpus.order(feed.seeds()), feed);
  }

  @Override
  public List<Tensor> batch(int index, List<Preprocessing> renderings, boolean aligned) {
    int batchSize = feed.batchSize();
    AugmentSettings settings = feed.recipe().augment();
    int[] indices = order.batch(index, batchSize * feed.ranks().size());
    int[] own = feed.ranks().share(indices.length);
    List<ImagePreprocessing> pixels = renderings.stream().map(ImagePreprocessing::of).toList();
    ImagePreprocessing longest =
        Collections.max(pixels, Comparator.comparingInt(ImagePreprocessing::frameCount));
    List<Tensor> views =
        pixels.stream()
            .map(rendering -> Tensor.zeros(Tensor.prepend(batchSize, rendering.shape())))
            .toList();
    IntStream.range(0, batchSize)
        .parallel()
        .forEach(
            row -> {
              long number = (long) index * indices.length + own[row];
              RandomGenerator random = feed.seeds().stream("augment", number);
              List<Picture> frames =
                  footage.frames(
                      indices[own[row]], longest, feed.seeds().stream("time", number).nextDouble());
              Crop shared = Crop.draw(frames.get(0), settings, random);
              for (int view = 0; view < views.size(); view++) {
                Crop crop = aligned ? shared : Crop.draw(frames.get(0), settings, random);
                float[] values =
                    render(frames, pixels.get(view), crop, ColourJitter.draw(settings, random))
                        .data();
                System.arraycopy(
                    values, 0, views.get(view).data(), row * values.length, values.length);
              }
            });
    return views;
  }

  @Override
  public Tensor plain(int input, Preprocessing rendering) {
    ImagePreprocessing pixels = ImagePreprocessing.of(rendering);
    return pixels.standardize(
        footage.frames(input, pixels, 0.5).stream().map(pixels::fit).toList());
  }

  /** A network that takes fewer frames than there are gets them evenly spaced. */
  private static Tensor render(
      List<Picture> frames, ImagePreprocessing rendering, Crop crop, ColourJitter colours) {
    int count = Math.min(frames.size(), rendering.frameCount());
    return rendering.standardize(
        IntStream.range(0, count)
            .mapToObj(i -> frames.get((2 * i + 1) * frames.size() / (2 * count)))
            .map(
                frame ->
                    colours.applyInPlace(crop.apply(frame, rendering.width(), rendering.height())))
            .toList());
  }
}
