package io.jepa4j.trainer.data;

import io.jepa4j.core.image.Picture;
import io.jepa4j.core.input.ImagePreprocessing;
import io.jepa4j.core.input.Preprocessing;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.trainer.recipe.Recipe;
import java.util.List;
import java.util.random.RandomGenerator;
import java.util.stream.IntStream;

/** Views of pictures: a random crop and random colours each. */
public final class ImageViews implements Views {
  private final ImageSet images;
  private final Recipe.AugmentSettings settings;
  private final int batchSize;
  private final Seeds seeds;
  private final Shuffle shuffle;

  public ImageViews(ImageSet images, Recipe.AugmentSettings settings, int batchSize, Seeds seeds) {
    this.images = images;
    this.settings = settings;
    this.batchSize = batchSize;
    this.seeds = seeds;
    shuffle = new Shuffle(images.size(), seeds);
  }

  @Override
  public List<Tensor> batch(int step, List<Preprocessing> renderings, boolean aligned) {
    int[] indices = shuffle.batch(step, batchSize);
    List<Tensor> views =
        renderings.stream()
            .map(rendering -> Tensor.zeros(Tensor.prepend(batchSize, rendering.shape())))
            .toList();
    IntStream.range(0, batchSize)
        .parallel()
        .forEach(
            row -> {
              RandomGenerator random = seeds.stream("augment", (long) step * batchSize + row);
              Picture picture = images.get(indices[row]);
              Crop shared = Crop.draw(picture, settings, random);
              for (int view = 0; view < views.size(); view++) {
                ImagePreprocessing rendering = (ImagePreprocessing) renderings.get(view);
                Crop crop = aligned ? shared : Crop.draw(picture, settings, random);
                Picture cut = crop.apply(picture, rendering.width(), rendering.height());
                ColourJitter.applyInPlace(cut, settings, random);
                float[] values = rendering.standardize(cut).data();
                System.arraycopy(
                    values, 0, views.get(view).data(), row * values.length, values.length);
              }
            });
    return views;
  }
}
