package io.jepa4j.trainer.recipe;

import io.jepa4j.core.layer.Transformer;
import io.jepa4j.core.network.Positions;
import java.util.List;

/** The encoder. Without stem channels it cuts patches. */
public record ModelSettings(
    int imageSize,
    int patchSize,
    List<Integer> stemChannels,
    List<Integer> stemStrides,
    int width,
    int depth,
    int heads,
    int mlpWidth,
    Positions.Scheme positions) {
  public Transformer.Spec transformer() {
    return Recipe.transformer(width, depth, heads, mlpWidth);
  }
}
