package io.jepa4j.trainer.cli;

import io.jepa4j.export.source.ModelSource;
import io.jepa4j.core.bundle.Bundle;
import io.jepa4j.core.device.Device;
import io.jepa4j.trainer.evaluate.Evaluation;
import java.util.HashMap;
import io.jepa4j.core.storage.Json;
import io.jepa4j.trainer.data.LabelledFiles;
import java.util.Locale;
import java.util.Map;
import java.nio.file.Path;
import java.io.PrintWriter;
import io.jepa4j.trainer.torch.Torch;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

@Command(name = "evaluate", description = "Score a model on labelled data, beside its untrained network.")
final class EvaluateCommand implements Runnable {
  @Option(names = "--model", required = true, paramLabel = "SOURCE", description = Main.SOURCE)
  String model;

  @Option(names = "--train", required = true, paramLabel = "DATA", description = "<class>/<image> folders to fit the probes on.")
  Path train;

  @Option(names = "--test", required = true, paramLabel = "DATA", description = "<class>/<image> folders to score them on.")
  Path test;

  @Option(names = "--json", description = "Print JSON instead of a table.")
  boolean json;

  @Option(names = "--save-scores", description = "Also record the scores in the bundle's manifest.")
  boolean saveScores;

  @Option(names = "--device", paramLabel = "DEVICE", description = "auto (the default), cpu or cuda:N.")
  String device = "auto";

  @Spec CommandSpec command;

  @Override
  public void run() {
    LabelledFiles fitted = LabelledFiles.read(train);
    LabelledFiles scored = LabelledFiles.read(test);
    Bundle bundle = ModelSource.find(model).bundle();
    Evaluation.Result result;
    try (Torch torch = new Torch(Device.parse(device))) {
      result = new Evaluation(torch, bundle).run(fitted, scored);
    }
    PrintWriter out = command.commandLine().getOut();
    if (json) {
      out.println(Json.write(result));
    } else {
      out.printf(Locale.ROOT, "%,d training and %,d test images, %d classes%n", result.train(), result.test(), result.classes());
      out.printf("%-12s %7s %7s%n", "features", "k-NN", "linear");
      row(out, "model", result.model());
      row(out, "untrained", result.untrained());
      row(out, "8x8 pixels", result.pixels());
    }
    if (saveScores) {
      Map<String, Double> scores = new HashMap<>(bundle.manifest().card().scores());
      scores.putAll(result.scores());
      bundle.with(bundle.manifest().card().withScores(scores));
    }
  }

  private static void row(PrintWriter out, String name, Evaluation.Accuracy accuracy) {
    out.printf(Locale.ROOT, "%-12s %6.1f%% %6.1f%%%n", name, 100 * accuracy.knn(), 100 * accuracy.linear());
  }
}
