package io.jepa4j.core.testing;

import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.input.DecodedInput;
import io.jepa4j.core.input.InputLimits;
import io.jepa4j.core.input.Preprocessing;
import io.jepa4j.core.input.SurprisePlan;
import io.jepa4j.core.network.Grid;
import io.jepa4j.core.storage.Content;
import io.jepa4j.core.tensor.Tensor;
import java.io.IOException;
import java.util.List;
import java.util.stream.Stream;

/** Takes the first samples of a tone, scaled to lie between -1 and 1. A short one is refused. */
public record TonePreprocessing(int samples) implements Preprocessing {
  @Override
  public String modality() {
    return Tones.MODALITY;
  }

  @Override
  public Claim claim(byte[] start) {
    return Tones.isTone(start) ? Claim.STRONG : Claim.NONE;
  }

  @Override
  public int[] shape() {
    return new int[] {1, samples};
  }

  @Override
  public DecodedInput open(Content content, InputLimits limits) {
    try {
      return new Tone(decode(content.bytes()));
    } catch (IOException e) {
      throw Jepa4jException.of(e);
    }
  }

  @Override
  public Tensor example(int seed) {
    return decode(Tones.of(4 + Math.floorMod(seed, 20), seed));
  }

  private Tensor decode(byte[] file) {
    if (!Tones.isTone(file) || file.length < Tones.HEADER_BYTES + samples) {
      throw Jepa4jException.Kind.UNKNOWN_FORMAT.because(
          "the content is not a tone of %d samples. Give one.", samples);
    }
    Tensor input = Tensor.zeros(shape());
    for (int i = 0; i < samples; i++) {
      input.data()[i] = file[Tones.HEADER_BYTES + i] / 128f;
    }
    return input;
  }

  private record Tone(Tensor input) implements DecodedInput {
    @Override
    public SurprisePlan surprisePlan(Grid grid) {
      SurprisePlan.Window whole =
          new SurprisePlan.Window(
              input, SurprisePlan.inTurns(grid.tokens(), token -> token % 2, 0));
      return new SurprisePlan(grid.sizes(), 1, List.of(), List.of(), Stream.of(whole));
    }
  }
}
