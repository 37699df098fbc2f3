package io.jepa4j.trainer.vision.data;

import static org.assertj.core.api.Assertions.assertThat;

import io.jepa4j.core.input.Preprocessing;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.core.testing.Pictures;
import io.jepa4j.core.vision.ImagePreprocessing;
import io.jepa4j.trainer.config.Recipes;
import io.jepa4j.trainer.data.Feed;
import io.jepa4j.trainer.data.Seeds;
import io.jepa4j.trainer.data.Shuffle;
import io.jepa4j.trainer.data.Unreadable;
import io.jepa4j.trainer.data.Views;
import io.jepa4j.trainer.parallel.Ranks;
import io.jepa4j.trainer.recipe.Recipe;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ImageViewsTest {
  @TempDir Path folder;

  @Test
  void aStreamedFolderGivesTheBatchesOfACachedOne() throws IOException {
    Corpus files = Corpus.of(Pictures.stripes(folder, 5, 1));
    Views cached = views(files, 1 << 20);
    Views streamed = views(files, 0);
    List<Preprocessing> renderings =
        List.of(ImagePreprocessing.square(8), ImagePreprocessing.square(8));
    for (int step : new int[] {0, 1, 7, 1}) {
      List<Tensor> batch = cached.batch(step, renderings, false);
      assertThat(streamed.batch(step, renderings, false).get(1).data())
          .isEqualTo(batch.get(1).data())
          .isNotEqualTo(batch.get(0).data());
    }
  }

  @Test
  void eachEpochHoldsEveryInputOnceInANewOrder() {
    Shuffle shuffle = new Shuffle(10, new Seeds(1));
    assertThat(shuffle.batch(1, 10))
        .containsExactlyInAnyOrder(IntStream.range(0, 10).toArray())
        .isNotEqualTo(shuffle.batch(0, 10));
  }

  private static Views views(Corpus files, long cacheBytes) {
    FootageSet images =
        new FootageSet(files, 12, null, new Unreadable(files.size(), 0), cacheBytes);
    Recipe recipe = Recipes.load("lejepa-tiny-32", List.of());
    Feed feed =
        new Feed(
            recipe, 4, List.of(), Ranks.ALONE, new Unreadable(files.size(), 0), Optional.empty());
    return new ImageViews(images, files.order(feed.seeds()), feed);
  }
}
