package io.jepa4j.trainer.vision.mask;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.jepa4j.core.network.Grid;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.trainer.config.Recipes;
import io.jepa4j.trainer.mask.Masks;
import java.util.BitSet;
import java.util.List;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;

class TubesTest {
  private static final Grid GRID = Grid.of(8, 14, 14);

  @Test
  void thePublishedMasksHideMostOfEveryFrameAndNeverShowWhatTheyHide() {
    for (Masks.Sampler sampler : samplers(GRID)) {
      Masks masks = sampler.draw(1, new SplittableRandom(1));
      BitSet visible = tokens(masks.visible());
      BitSet hidden = tokens(masks.hidden().get(0));
      assertThat(visible.intersects(hidden)).isFalse();
      assertThat(visible.cardinality() + hidden.cardinality()).isEqualTo(GRID.tokens());
      assertThat(hidden.cardinality()).isGreaterThan(GRID.tokens() / 2);
      assertThat(hidden.get(7 * 196, 8 * 196)).isEqualTo(hidden.get(0, 196));
    }
  }

  @Test
  void theContextCanBeLimitedInTimeAndInSize() {
    Masks masks =
        samplers(GRID, "mask.tubes=[{blocks: 1, max_temporal_keep: 0.5, max_keep: 50}]")
            .get(0)
            .draw(1, new SplittableRandom(1));
    assertThat(tokens(masks.visible()).stream()).hasSize(50).allMatch(token -> token < 4 * 196);
  }

  @Test
  void theFutureStartsWhereThePastEnds() {
    Masks.Sampler future = samplers(GRID, "mask.tubes=[]", "mask.future=true").get(0);
    for (int seed = 0; seed < 20; seed++) {
      Masks masks = future.draw(1, new SplittableRandom(seed));
      assertThat(tokens(masks.visible()).length())
          .isPositive()
          .isEqualTo(tokens(masks.hidden().get(0)).nextSetBit(0));
    }
  }

  @Test
  void settingsThatNoGridCanMeetAreRefusedBeforeTraining() {
    assertThatThrownBy(() -> samplers(Grid.of(2, 1, 1))).hasMessageContaining("leave no context");
    assertThatThrownBy(() -> samplers(Grid.of(14, 14), "mask.future=true"))
        .hasMessageContaining("video.frames");
    assertThatThrownBy(() -> samplers(GRID, "mask.tubes=[{block: 1}]"))
        .hasMessageContaining("unknown key \"block\" in mask.tubes");
  }

  private static List<Masks.Sampler> samplers(Grid grid, String... changes) {
    return new ImageMasks(Recipes.load("vjepa-vit-l16", List.of(changes))).at(grid, 1);
  }

  private static BitSet tokens(Tensor indices) {
    BitSet tokens = new BitSet();
    for (float index : indices.data()) {
      tokens.set((int) index);
    }
    return tokens;
  }
}
