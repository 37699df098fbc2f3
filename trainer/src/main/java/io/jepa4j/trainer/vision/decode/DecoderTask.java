package io.jepa4j.trainer.vision.decode;

import io.jepa4j.trainer.modality.FitTask;
import java.util.Optional;

/** {@code fit decoder}. */
public final class DecoderTask implements FitTask {
  @Override
  public String name() {
    return "decoder";
  }

  @Override
  public boolean usesPredictor() {
    return true;
  }

  @Override
  public Optional<Result> run(Request request) {
    return new DecoderFit(request).run();
  }
}
