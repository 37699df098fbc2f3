package io.jepa4j.trainer.fit;

import static org.assertj.core.api.Assertions.assertThat;

import io.jepa4j.core.tensor.Tensor;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class FeatureCacheTest {
  @TempDir Path folder;

  @Test
  void rowsComeBackAlikeFromMemoryAndDiskAndLeaveNoFile() {
    try (FeatureCache cache = new FeatureCache(folder, 10)) { // room for one row
      cache.add(
          Map.of(
              "x",
              Tensor.of(new float[] {1, 2, 3.1415f, -4, 5, 6}, 3, 2),
              FeatureCache.TARGET,
              Tensor.indices(9999, -1, 2)));
      Map<String, Tensor> batch = cache.batch(new int[] {2, 0, 1});
      assertThat(batch.get("x").data()).containsExactly(5, 6, 1, 2, 3.140625f, -4);
      assertThat(batch.get(FeatureCache.TARGET).data()).containsExactly(2, 9999, -1);
    }
    assertThat(folder).isEmptyDirectory();
  }
}
