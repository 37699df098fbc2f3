package io.jepa4j.trainer.labels;

import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** How labelled data is laid out, for the commands that read it. */
public final class DataOptions {
  @Mixin public Columns columns;

  @Option(
      names = "--masks",
      paramLabel = "NAME",
      description = "The folder of masks beside images/. Default: masks.")
  public String masks = "masks";
}
