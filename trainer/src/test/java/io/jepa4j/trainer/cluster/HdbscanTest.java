package io.jepa4j.trainer.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class HdbscanTest {
  private static final Hdbscan HDBSCAN = new Hdbscan(5, 0.5, 0.01);

  private static int[] labels(double[] weights, float... places) {
    return HDBSCAN
        .cluster(
            IntStream.range(0, places.length)
                .mapToObj(i -> new float[] {places[i]})
                .toArray(float[][]::new),
            weights)
        .labels();
  }

  @Test
  void nearTwinsStayTogetherHoweverOftenTheyOccur() {
    int[] labels = labels(new double[] {1e6, 1e6, 1e6, 1e6}, 0, 0.1f, 1, 1.1f);

    assertThat(labels[0]).isEqualTo(labels[1]).isNotEqualTo(labels[2]).isNotNegative();
    assertThat(labels[2]).isEqualTo(labels[3]).isNotNegative();
  }

  @Test
  void aFarLightPointIsNoiseAndBlursNothing() {
    assertThat(labels(new double[] {50, 50, 1}, 0, 1, 30))
        .containsExactlyInAnyOrder(0, 1, Hdbscan.NOISE)
        .endsWith(Hdbscan.NOISE);
  }

  @Test
  void aFarSmallClusterBlursNothingEither() {
    assertThat(labels(new double[] {500, 500, 6}, 0, 1, 30)).containsExactlyInAnyOrder(0, 1, 2);
  }

  @Test
  void pointsThatNeverPartAreOneCluster() {
    assertThat(labels(new double[] {9}, 3)).containsExactly(0);
    assertThat(labels(new double[] {9, 1, 1}, 0, 1, 2)).containsOnly(0);
  }
}
