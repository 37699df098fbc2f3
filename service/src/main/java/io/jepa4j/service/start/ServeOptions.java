package io.jepa4j.service.start;

import io.jepa4j.core.device.Device;
import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.image.ImageDecoder;
import io.jepa4j.core.input.Decoders;
import io.jepa4j.inference.model.ModelOptions;
import io.jepa4j.service.request.Limits;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/**
 * The service's settings. A flag wins over a {@code jepa4j.*} property or a {@code JEPA4J_*}
 * variable.
 */
@Command(
    name = "jepa4j serve",
    description = "Serve models over HTTP.",
    footer =
        "Every option is also a property and a variable: --max-inputs is jepa4j.max-inputs and"
            + " JEPA4J_MAX_INPUTS.",
    sortOptions = false)
final class ServeOptions {
  @Option(
      names = "--model",
      paramLabel = "[NAME=]SOURCE",
      description = "A model to serve; repeat it for more. Default: the starter models.")
  List<String> models = new ArrayList<>();

  @Option(names = "--port", paramLabel = "N", description = "Default: 8080.")
  int port = 8080;

  @Option(names = "--host", paramLabel = "ADDRESS", description = "Default: 127.0.0.1.")
  String host = "127.0.0.1";

  @Option(
      names = "--device",
      paramLabel = "DEVICE",
      description = "auto (the default), cpu or cuda:N.")
  String device = "auto";

  @CommandLine.Mixin StoreOptions store = new StoreOptions();

  @Option(
      names = "--threads",
      paramLabel = "N",
      description = "Threads per model. Default: one per processor.")
  int threads = Runtime.getRuntime().availableProcessors();

  @Option(
      names = "--batch-tokens",
      paramLabel = "N",
      description = "Tokens per batch. Default: 1024 on a CPU, 16384 on a GPU.")
  int batchTokens;

  @Option(
      names = "--max-body-bytes",
      paramLabel = "N",
      description = "The largest request. Default: 96 MiB.")
  int maxBodyBytes = 96 << 20;

  @Option(
      names = "--max-queued-bytes",
      paramLabel = "N",
      description = "All unanswered requests together. Default: an eighth of the heap.")
  long maxQueuedBytes = Runtime.getRuntime().maxMemory() / 8;

  @Option(
      names = "--max-inputs",
      paramLabel = "N",
      description = "Inputs per request. Default: 1024.")
  int maxInputs = 1024;

  @Option(
      names = "--max-waiting",
      paramLabel = "N",
      description = "Unanswered inputs per model. Default: 4096.")
  int maxWaiting = 4096;

  @Option(
      names = "--max-pixels",
      paramLabel = "N",
      description = "Pixels per image. Default: 120 million.")
  long maxPixels = ImageDecoder.DEFAULT_MAX_PIXELS;

  @Option(
      names = "--max-video-seconds",
      paramLabel = "N",
      description = "The longest video. Default: four hours.")
  double maxVideoSeconds = Decoders.DEFAULT_MAX_VIDEO_SECONDS;

  @Option(
      names = "--max-reply-numbers",
      paramLabel = "N",
      description =
          "Numbers per reply of tokens, windows, timelines or masks. Default: 16 million.")
  long maxReplyNumbers = 16_000_000;

  @Option(names = "--verbose", description = "Show the stack trace of a start-up error.")
  boolean verbose;

  @Option(
      names = {"-h", "--help"},
      usageHelp = true,
      description = "Show this help.")
  boolean help;

  /** Reads the flags, and asks {@code properties} for the options that are not among them. */
  static ServeOptions parse(String[] flags, Function<String, Optional<String>> properties) {
    CommandLine commandLine = new CommandLine(new ServeOptions()).setExpandAtFiles(false);
    List<String> arguments = new ArrayList<>(List.of(flags));
    CommandLine.ParseResult given = commandLine.parseArgs(flags);
    for (CommandLine.Model.OptionSpec option : commandLine.getCommandSpec().options()) {
      String flag = option.longestName();
      if (!given.hasMatchedOption(flag)) {
        properties.apply("jepa4j." + flag.substring(2)).stream()
            .flatMap(
                value -> option.isMultiValue() ? Arrays.stream(value.split(",")) : Stream.of(value))
            .forEach(value -> arguments.add(flag + "=" + value.strip()));
      }
    }
    try {
      ServeOptions options = new ServeOptions();
      new CommandLine(options).setExpandAtFiles(false).parseArgs(arguments.toArray(String[]::new));
      return options;
    } catch (CommandLine.ParameterException e) {
      throw Jepa4jException.Kind.INVALID
          .because("%s. Check the JEPA4J_* variables and jepa4j.* properties.", e.getMessage())
          .from(e);
    }
  }

  ModelOptions modelOptions() {
    return ModelOptions.defaults()
        .withDevice(Device.parse(device))
        .withThreads(threads)
        .withBatchTokens(batchTokens)
        .withMaxWaiting(maxWaiting)
        .withMaxPixels(maxPixels)
        .withMaxVideoSeconds(maxVideoSeconds)
        .withMaxAnswerNumbers(maxReplyNumbers);
  }

  Limits limits() {
    return new Limits(maxBodyBytes, Math.max(maxQueuedBytes, maxBodyBytes), maxInputs, maxPixels);
  }
}
