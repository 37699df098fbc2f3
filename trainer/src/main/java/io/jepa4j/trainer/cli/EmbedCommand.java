package io.jepa4j.trainer.cli;

import io.jepa4j.core.bundle.Bundle;
import io.jepa4j.export.progress.Progress;
import io.jepa4j.export.source.ModelSource;
import io.jepa4j.inference.model.Model;
import io.jepa4j.trainer.bulk.VectorFile;
import io.jepa4j.trainer.data.NamedFile;
import io.jepa4j.trainer.labels.Columns;
import io.jepa4j.trainer.modality.Modalities;
import java.nio.file.Path;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

@Command(
    name = "embed",
    description = "Write the embeddings of a folder to a file, without a service.")
final class EmbedCommand implements Runnable {
  @Parameters(
      paramLabel = "DATA",
      description = "A folder of inputs, one input, or a table or list of them.")
  Path data;

  @Option(names = "--model", required = true, paramLabel = "SOURCE", description = Main.SOURCE)
  String source;

  @Option(
      names = "--out",
      required = true,
      paramLabel = "FILE",
      description = "NAME.jsonl, or NAME.npy with NAME.ids.txt beside it.")
  Path out;

  @Mixin Columns columns;
  @Mixin DeviceOption device;

  @Spec CommandSpec command;

  @Override
  public void run() {
    VectorFile file = new VectorFile(out);
    Bundle bundle = ModelSource.find(source).bundle();
    List<NamedFile> files = Modalities.of(bundle.manifest().preprocessing()).inputs(data, columns);
    try (Model model = device.load(bundle)) {
      Progress.say("Embedded " + file.write(model, files) + " of " + files.size() + " files.");
    }
    command.commandLine().getOut().println(out);
  }
}
