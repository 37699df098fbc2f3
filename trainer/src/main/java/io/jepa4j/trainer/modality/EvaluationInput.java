package io.jepa4j.trainer.modality;

import io.jepa4j.core.bundle.Bundle;
import io.jepa4j.inference.model.Model;
import io.jepa4j.inference.model.ModelOptions;
import io.jepa4j.trainer.labels.Columns;
import io.jepa4j.trainer.torch.Torch;
import java.nio.file.Path;
import java.util.Optional;

/**
 * A model and the data that {@code evaluate} was given. Every rank scores all of the data, unless
 * it shares the work out itself.
 */
public record EvaluationInput(
    Torch torch, Bundle bundle, Optional<Path> train, Path test, Columns columns) {
  /** The model as it is served, on the command's device. The caller closes it. */
  public Model load() {
    return Model.load(bundle.folder(), ModelOptions.defaults().withDevice(torch.device()));
  }
}
