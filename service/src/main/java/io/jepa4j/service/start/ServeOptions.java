package io.jepa4j.service.start;

import io.jepa4j.core.bundle.Precision;
import io.jepa4j.core.device.Device;
import io.jepa4j.core.error.Checks;
import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.export.command.Commands;
import io.jepa4j.export.family.ImportOptions;
import io.jepa4j.inference.model.ModelOptions;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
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

  @Option(
      names = "--precision",
      paramLabel = "fp32|fp16|int8",
      description =
          "Convert the models on their first start, and cache the result. int8 is for CPUs, fp16"
              + " for GPUs. Default: each model's own.")
  @Nullable Precision precision;

  @Option(
      names = "--stills",
      paramLabel = "clip|tubelet",
      description =
          "What video models repeat a photo to. A tubelet is far cheaper. Default: each model's"
              + " own.")
  ImportOptions.@Nullable Stills stills;

  @CommandLine.Mixin StoreOptions store = new StoreOptions();

  @Option(
      names = "--threads",
      paramLabel = "N",
      description = "Threads per model. Default: one per processor.")
  int threads = Runtime.getRuntime().availableProcessors();

  @Option(
      names = "--batch-tokens",
      paramLabel = "N",
      description = "Tokens per batch. Default: 256 to 1024 on a CPU, 16384 on a GPU.")
  int batchTokens;

  @CommandLine.Mixin AccessOptions access = new AccessOptions();

  @CommandLine.Mixin LimitOptions limits = new LimitOptions();

  @Option(
      names = "--reload-seconds",
      paramLabel = "N",
      description = "How often to look for a replaced bundle; 0 is never. Default: 2.")
  double reloadSeconds = 2;

  @Option(
      names = "--log-format",
      paramLabel = "FORMAT",
      description = "text (the default), or json with a line for each request.")
  String logFormat = "text";

  @Option(
      names = "--otlp-endpoint",
      paramLabel = "URL",
      description = "Send traces to this OTLP/HTTP collector. Default: none.")
  String otlpEndpoint = "";

  @Option(names = "--verbose", description = "Show the stack trace of a start-up error.")
  boolean verbose;

  @Option(
      names = {"-h", "--help"},
      usageHelp = true,
      description = "Show this help.")
  boolean help;

  /** Reads the flags, and asks {@code properties} for the options that are not among them. */
  static ServeOptions parse(String[] flags, Function<String, Optional<String>> properties) {
    CommandLine commandLine =
        new CommandLine(new ServeOptions())
            .setExpandAtFiles(false)
            .setCaseInsensitiveEnumValuesAllowed(true);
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
      new CommandLine(options)
          .setExpandAtFiles(false)
          .setCaseInsensitiveEnumValuesAllowed(true)
          .parseArgs(arguments.toArray(String[]::new));
      return options;
    } catch (CommandLine.ParameterException e) {
      throw Jepa4jException.Kind.INVALID
          .because(
              "%s. Check the JEPA4J_* variables and jepa4j.* properties.", Commands.inPlainWords(e))
          .from(e);
    }
  }

  /** Refuses now what would otherwise be ignored, or be found only after the models have loaded. */
  void check() {
    Checks.range("--reload-seconds", reloadSeconds, 0, 1e6);

    if (!logFormat.matches("(?i)text|json")) {
      throw Jepa4jException.Kind.INVALID.because(
          "--log-format is \"%s\". Give text or json.", logFormat);
    }
    if (!otlpEndpoint.isEmpty() && !otlpEndpoint.matches(QuarkusSettings.ENDPOINT)) {
      throw Jepa4jException.Kind.INVALID.because(
          "--otlp-endpoint is not an address such as http://collector:4318. Give one, without a"
              + " user or a query.");
    }
  }

  ModelOptions modelOptions() {
    return limits
        .ofModels()
        .withDevice(Device.parse(device))
        .withThreads(threads)
        .withBatchTokens(batchTokens);
  }

  boolean isLoopback() {
    InetAddress address = new InetSocketAddress(host, 0).getAddress();
    return address != null && address.isLoopbackAddress();
  }

  Optional<Duration> reloadPeriod() {
    return reloadSeconds == 0
        ? Optional.empty()
        : Optional.of(Duration.ofMillis((long) Math.ceil(reloadSeconds * 1000)));
  }
}
