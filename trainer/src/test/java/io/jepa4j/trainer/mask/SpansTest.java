package io.jepa4j.trainer.mask;

import static org.assertj.core.api.Assertions.assertThat;

import io.jepa4j.core.network.Grid;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.trainer.config.Recipes;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SpansTest {
  @ParameterizedTest
  @ValueSource(ints = {2, 3, 7, 50, 512})
  void everyTokenIsEitherVisibleOrHiddenAndSomeAreEach(int tokens) {
    Masks masks =
        Masks.ofSequence(Recipes.load("text-jepa-tiny", List.of()))
            .at(Grid.of(tokens), 1)
            .get(0)
            .draw(20, new SplittableRandom(tokens));
    for (int row = 0; row < 20; row++) {
      float[] visible = masks.visible().row(row).data();
      float[] hidden = masks.hidden().get(0).row(row).data();
      assertThat(visible).isNotEmpty();
      assertThat(hidden).isNotEmpty();
      float[] all = Arrays.copyOf(visible, visible.length + hidden.length);
      System.arraycopy(hidden, 0, all, visible.length, hidden.length);
      assertThat(all)
          .containsExactlyInAnyOrder(Tensor.indices(IntStream.range(0, tokens).toArray()).data());
    }
  }
}
