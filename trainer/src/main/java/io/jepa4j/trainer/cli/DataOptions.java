package io.jepa4j.trainer.cli;

import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.trainer.labels.Columns;
import io.jepa4j.trainer.labels.LabelledFiles;
import io.jepa4j.trainer.modality.Modality;
import io.jepa4j.trainer.vision.segment.MaskedImages;
import java.nio.file.Path;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** How labelled data is laid out, for the commands that read it. */
final class DataOptions {
  @Mixin Columns columns;

  @Option(
      names = "--masks",
      paramLabel = "NAME",
      description = "The folder of masks beside images/. Default: masks.")
  String masks = "masks";

  LabelledFiles labelled(Modality modality, Path data) {
    return modality
        .labelled(data, columns)
        .orElseThrow(
            () ->
                Jepa4jException.Kind.INVALID.because(
                    "%s has no classes. Give data with labels, or say where they are with"
                        + " --label-column.",
                    data));
  }

  MaskedImages masked(Path data) {
    return MaskedImages.read(data, masks);
  }
}
