package io.jepa4j.service.start;

import io.jepa4j.core.error.Checks;
import io.jepa4j.core.input.InputLimits;
import io.jepa4j.inference.model.ModelOptions;
import io.jepa4j.service.admission.Limits;
import java.time.Duration;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** How much one request, and all of them together, may ask for. */
final class LimitOptions {
  /** About what the service's own objects take. */
  private static final long BASE_HEAP_BYTES = 48 << 20;

  @Option(
      names = "--max-body-bytes",
      paramLabel = "SIZE",
      converter = ByteSize.class,
      description = "The largest request, with what its URLs hold. Default: 96MiB.")
  long bodyBytes = 96 << 20;

  @Option(
      names = "--max-queued-bytes",
      paramLabel = "SIZE",
      converter = ByteSize.class,
      description = "All unanswered requests and unsent replies. Default: an eighth of the heap.")
  long queuedBytes = Runtime.getRuntime().maxMemory() / 8;

  @Option(
      names = "--max-decoded-bytes",
      paramLabel = "SIZE",
      converter = ByteSize.class,
      description = "The heap for decoding inputs and writing replies. Default: most of the rest.")
  @Nullable Long decodedBytes;

  @Option(
      names = "--max-inputs",
      paramLabel = "N",
      description = "Inputs per request. Default: 1024.")
  int inputs = 1024;

  @Option(
      names = "--max-waiting",
      paramLabel = "N",
      description = "Unanswered inputs per model, and calls to the store. Default: 4096.")
  int waiting = 4096;

  @Option(
      names = "--max-pixels",
      paramLabel = "N",
      description = "Pixels per image, and per /segment request. Default: 120 million.")
  long pixels = InputLimits.DEFAULT_MAX_PIXELS;

  @Option(
      names = "--max-video-seconds",
      paramLabel = "N",
      description = "The longest video. Default: four hours.")
  double videoSeconds = InputLimits.DEFAULT_MAX_VIDEO_SECONDS;

  @Option(
      names = "--max-tokens",
      paramLabel = "N",
      description = "The longest text. Default: each model's own limit.")
  int tokens = Integer.MAX_VALUE;

  @Option(
      names = "--max-reply-numbers",
      paramLabel = "N",
      description =
          "Numbers per reply of tokens, windows, timelines or masks. Default: 16 million.")
  long replyNumbers = 16_000_000;

  @Option(
      names = "--max-json-depth",
      paramLabel = "N",
      description = "How deeply JSON may nest. Default: 32.")
  int jsonDepth = 32;

  @Option(
      names = "--max-json-values",
      paramLabel = "N",
      description = "Keys, values and brackets in a JSON body. Default: 5 million.")
  int jsonValues = 5_000_000;

  @Option(
      names = "--queue-seconds",
      paramLabel = "N",
      description = "How far a model may stay behind before it refuses more. Default: 15.")
  double queueSeconds = 15;

  @Option(
      names = "--request-seconds",
      paramLabel = "N",
      description = "The time for one request, sending and reading included. Default: 600.")
  double requestSeconds = 600;

  @Option(
      names = "--stall-seconds",
      paramLabel = "N",
      description = "How long a client may pause, or take over its headers. Default: 30.")
  double stallSeconds = 30;

  static Duration duration(String flag, double seconds) {
    Checks.range(flag, seconds, 0.01, 1e6);
    return Duration.ofMillis(Math.round(seconds * 1000));
  }

  Limits ofRequests() {
    Checks.range("--max-body-bytes", (double) bodyBytes, 1, 1 << 30);
    Checks.range("--max-queued-bytes", (double) queuedBytes, 0, 1e15);
    Checks.range("--max-inputs", inputs, 1, 1 << 20);
    Checks.range("--max-json-depth", jsonDepth, 1, 500);
    Checks.range("--max-json-values", jsonValues, 2, 1 << 30);
    long queued = Math.max(queuedBytes, bodyBytes);
    long decoded = decodedBytes == null ? heapBeside(queued) : decodedBytes;
    Checks.range("--max-decoded-bytes", (double) decoded, 1 << 20, 1e15);
    return new Limits(
        (int) bodyBytes,
        queued,
        decoded,
        inputs,
        waiting,
        pixels,
        jsonDepth,
        jsonValues,
        duration("--queue-seconds", queueSeconds),
        duration("--request-seconds", requestSeconds),
        duration("--stall-seconds", stallSeconds));
  }

  /** The queue may be overdrawn by a quarter, and the collector needs an eighth to work in. */
  private static long heapBeside(long queued) {
    long heap = Runtime.getRuntime().maxMemory();
    return Math.max(heap / 4, heap / 8 * 7 - BASE_HEAP_BYTES - queued / 4 * 5);
  }

  ModelOptions ofModels() {
    return ModelOptions.defaults()
        .withMaxWaiting(waiting)
        .withMaxPixels(pixels)
        .withMaxVideoSeconds(videoSeconds)
        .withMaxTokens(tokens)
        .withMaxAnswerNumbers(replyNumbers);
  }
}
