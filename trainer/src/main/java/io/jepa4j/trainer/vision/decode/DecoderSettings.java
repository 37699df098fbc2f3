package io.jepa4j.trainer.vision.decode;

import com.fasterxml.jackson.annotation.JsonRootName;
import io.jepa4j.core.error.Checks;
import io.jepa4j.core.network.Denoiser;
import io.jepa4j.trainer.recipe.Recipe;

/** The diffusion decoder of {@code fit decoder}. */
@JsonRootName("decoder")
public record DecoderSettings(int width, int depth, int heads, int samplingSteps) {
  public DecoderSettings {
    Checks.range("decoder.sampling_steps", samplingSteps, 1, 1000);
  }

  public Denoiser.Spec spec() {
    return new Denoiser.Spec(Recipe.transformer(width, depth, heads, 2 * width));
  }
}
