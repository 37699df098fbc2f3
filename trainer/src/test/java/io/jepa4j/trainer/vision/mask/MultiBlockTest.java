package io.jepa4j.trainer.vision.mask;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.jepa4j.core.network.Grid;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.trainer.config.Recipes;
import io.jepa4j.trainer.mask.Masks;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;

class MultiBlockTest {
  @Test
  void targetsNeverLeakIntoTheContextAndReachEveryToken() {
    SplittableRandom random = new SplittableRandom(1);
    for (int side = 4; side <= 16; side++) {
      MultiBlock sampler =
          new MultiBlock(
              Recipes.load("defaults", List.of("mask.joint=" + (side % 2 == 0))).mask(),
              Grid.of(side, side));
      Set<Float> everHidden = new HashSet<>();
      for (int batch = 0; batch < 20; batch++) {
        Masks masks = sampler.draw(32, random);
        for (Tensor hidden : masks.hidden()) {
          for (int row = 0; row < 32; row++) {
            assertThat(masks.visible().row(row).data())
                .isNotEmpty()
                .doesNotContain(hidden.row(row).data());
            for (float token : hidden.row(row).data()) {
              everHidden.add(token);
            }
          }
        }
      }
      assertThat(everHidden).hasSize(side * side);
    }
  }

  @Test
  void settingsThatLeaveNoContextAreAnErrorNotAHang() {
    MultiBlock sampler =
        new MultiBlock(Recipes.load("defaults", List.of("mask.targets=64")).mask(), Grid.of(2, 2));
    assertThatThrownBy(() -> sampler.draw(8, new SplittableRandom(1)))
        .hasMessageContaining("leave no context");
  }
}
