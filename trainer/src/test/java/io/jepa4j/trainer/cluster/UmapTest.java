package io.jepa4j.trainer.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class UmapTest {
  @Test
  void neighboursInTheLayoutComeFromTheSameGroup() {
    Random random = new Random(0);
    float[][] points = new float[90][16];
    for (int i = 0; i < points.length * 16; i++) {
      points[i / 16][i % 16] =
          (float) (0.1 * random.nextGaussian() + (i % 16 == i / 16 % 3 ? 1 : 0));
    }

    float[][] layout = Umap.layout(points, 2);

    assertThat(IntStream.range(0, points.length))
        .allMatch(point -> Neighbours.of(layout, point, 1).index(0) % 3 == point % 3);
  }
}
