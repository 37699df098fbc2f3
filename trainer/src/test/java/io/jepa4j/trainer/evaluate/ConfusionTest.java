package io.jepa4j.trainer.evaluate;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import org.junit.jupiter.api.Test;

class ConfusionTest {
  @Test
  void figuresComeFromOneMatrixAndPassOverIgnoredAndAbsentClasses() {
    Confusion confusion = new Confusion(3);
    int[][] pairs = {{0, 0}, {0, 0}, {0, 0}, {0, 1}, {1, 1}, {1, 0}, {255, 2}, {-1, 2}};
    Arrays.stream(pairs).forEach(pair -> confusion.add(pair[0], pair[1]));
    assertThat(confusion.accuracy()).isEqualTo(4 / 6.0);
    assertThat(confusion.dice(1)).isEqualTo(0.5);
    assertThat(confusion.meanIou()).isCloseTo((3 / 5.0 + 1 / 3.0) / 2, within(1e-12));
    assertThat(confusion.ofCommonestClass().meanIou()).isCloseTo(4 / 6.0 / 2, within(1e-12));
  }
}
