package io.jepa4j.trainer.cli;

import io.jepa4j.trainer.bulk.Indexer;
import io.jepa4j.trainer.bulk.ServiceClient;
import io.jepa4j.trainer.data.Sources;
import io.jepa4j.trainer.labels.Columns;
import io.jepa4j.trainer.modality.Modalities;
import io.jepa4j.trainer.modality.Modality;
import java.nio.file.Path;
import java.util.Locale;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

@Command(
    name = "index",
    description = "Load a folder into a collection of a running service. Run again, it continues.")
final class IndexCommand implements Runnable {
  @Parameters(
      paramLabel = "DATA",
      description = "A folder of inputs, one input, or a table or list of them.")
  Path data;

  @Option(
      names = "--collection",
      required = true,
      paramLabel = "NAME",
      description = "It is made if there is none.")
  String collection;

  @Option(names = "--url", paramLabel = "URL", description = "Default: http://127.0.0.1:8080.")
  String url = "http://127.0.0.1:8080";

  @Option(
      names = "--model",
      paramLabel = "NAME",
      description =
          "A served model. Default: the collection's, or the service's first for such data.")
  @Nullable String model;

  @Option(
      names = "--api-key",
      paramLabel = "KEY",
      description = "A read-write key. Default: the first in JEPA4J_API_KEY.")
  String key = System.getenv().getOrDefault("JEPA4J_API_KEY", "").split(",", -1)[0];

  @Mixin Columns columns;
  @Spec CommandSpec command;

  @Override
  public void run() {
    Modality modality = Modalities.recognise(Sources.of(data, columns));
    Indexer.Tally tally =
        new Indexer(new ServiceClient(url, collection, key.strip()), Optional.ofNullable(model))
            .load(modality.inputs(data, columns), modality::covers);
    command
        .commandLine()
        .getOut()
        .printf(
            Locale.ROOT,
            "%d added, %d unchanged, %d skipped%n",
            tally.added(),
            tally.unchanged(),
            tally.skipped());
  }
}
