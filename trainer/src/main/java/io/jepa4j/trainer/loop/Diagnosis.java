package io.jepa4j.trainer.loop;

import static io.jepa4j.trainer.message.Messages.format;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Reads a run's log for the ways in which pretraining fails, and names the setting to change. */
public final class Diagnosis {
  private static final double MIN_SPREAD = 0.02;
  private static final double MIN_RANK = 2;

  /** Trends are judged on means of this many readings, and on at least twice as many in all. */
  private static final int WINDOW = 3;

  /** Some untrained encoders give nearly equal embeddings, and take so long to spread them. */
  static final int STEPS_TO_SPREAD_OUT = 1000;

  /** Fewer steps give fewer than three readings, the first of which is of the untrained encoder. */
  private static final int MIN_STEPS = 2 * Loop.LOG_EVERY + 1;

  private static final double ROUNDING_SPREAD = 1e-4;
  private static final String LONGER = " Raise --minutes, training.steps or training.epochs.";

  private Diagnosis() {}

  /** A sentence or two for each thing that is wrong; none for a healthy run. */
  public static List<String> of(List<JsonNode> log, int steps, int batchSize) {
    if (steps < MIN_STEPS) {
      return List.of(
          format(
              "The run was too short: it made %d %s, and the encoder is nearly as it began."
                  + LONGER,
              steps,
              steps == 1 ? "step" : "steps"));
    }
    List<JsonNode> readings = log.stream().filter(line -> line.has("spread")).toList();
    Optional<String> collapse =
        readings.stream()
            .reduce((earlier, later) -> later)
            .flatMap(last -> collapse(last, batchSize));
    if (collapse.isPresent()
        && steps < STEPS_TO_SPREAD_OUT
        && readings.stream().allMatch(line -> isNarrow(line, batchSize))) {
      collapse =
          Optional.of(
              format(
                  "The run was too short: after %d steps its embeddings have not yet spread out."
                      + LONGER,
                  steps));
    }
    double[] loss = smoothed(log, "loss");
    Optional<String> divergence = divergence(loss, smoothed(log, "gradient_norm"));
    return Stream.of(collapse, divergence.or(() -> standstill(loss)), overfitting(log))
        .flatMap(Optional::stream)
        .toList();
  }

  static Optional<String> collapse(JsonNode line, int batchSize) {
    String remedy =
        " Lower optimiser.learning_rate; for I-JEPA raise ijepa.momentum or vicreg.regulariser, for"
            + " LeJEPA raise lejepa.lambda; and check that the inputs differ.";
    double spread = line.path("spread").asDouble();
    double rank = line.path("effective_rank").asDouble();
    return when(
            spread < MIN_SPREAD && batchSize > 1,
            "The encoder has collapsed: it gives every input almost the same embedding (spread"
                + " %.3f)."
                + remedy,
            spread)
        .or(
            () ->
                when(
                    rank < MIN_RANK && batchSize >= 8,
                    "The encoder has collapsed: its embeddings differ in just one direction"
                        + " (effective rank %.1f)."
                        + remedy,
                    rank));
  }

  /** Whether embeddings are close together as an untrained encoder's can be, but not all equal. */
  private static boolean isNarrow(JsonNode line, int batchSize) {
    return collapse(line, batchSize).isPresent()
        && line.path("spread").asDouble() > ROUNDING_SPREAD;
  }

  /**
   * A healthy JEPA's loss falls and then rises again as its targets get richer, but not far above
   * its start, and not with such gradients.
   */
  private static Optional<String> divergence(double[] loss, double[] gradient) {
    return loss.length <= WINDOW || gradient.length <= WINDOW
        ? Optional.empty()
        : when(
            last(loss) > 2 * loss[0] || (last(loss) > loss[0] && last(gradient) > 10 * gradient[0]),
            "Training is diverging: the loss is %.1f times what it was at the start. Lower"
                + " optimiser.learning_rate, or raise optimiser.warmup.",
            last(loss) / loss[0]);
  }

  private static Optional<String> standstill(double[] loss) {
    return loss.length <= WINDOW
        ? Optional.empty()
        : when(
            Arrays.stream(loss).allMatch(value -> value > 0.97 * loss[0]),
            "The run is not learning: the loss never fell far below its first %.3g. Raise"
                + " optimiser.learning_rate, or train for longer.",
            loss[0]);
  }

  /**
   * Compares changes, not levels: some losses depend on the size of the batch, which validation may
   * not fill.
   */
  private static Optional<String> overfitting(List<JsonNode> log) {
    // Early on, both losses dip and rise together, as the targets get richer.
    List<JsonNode> falling = from(from(log, "validation_loss", 1), "loss", -1);
    double[] training = smoothed(falling, "loss");
    double[] validation = smoothed(falling, "validation_loss");
    if (training.length < 2 || validation.length < 2) {
      return Optional.empty();
    }
    double rise = last(validation) / Arrays.stream(validation).min().orElseThrow();
    return when(
        rise > 1.15 && last(training) < 0.95 * training[0],
        "The run is overfitting: the validation loss is %.0f%% above its least, while the training"
            + " loss still falls. Add data, lower training.epochs, or raise optimiser.weight_decay"
            + " or training.stochastic_depth.",
        100 * (rise - 1));
  }

  /** The log from the step at which a measure, times a sign, is least. */
  private static List<JsonNode> from(List<JsonNode> log, String name, int sign) {
    int step =
        log.stream()
            .filter(line -> line.has(name))
            .min(Comparator.comparingDouble(line -> sign * line.path(name).asDouble()))
            .map(line -> line.path("step").asInt())
            .orElse(0);
    return log.stream().filter(line -> line.path("step").asInt() >= step).toList();
  }

  private static double[] smoothed(List<JsonNode> log, String name) {
    double[] values =
        log.stream()
            .filter(line -> line.has(name))
            .mapToDouble(line -> line.path(name).asDouble())
            .toArray();
    return IntStream.rangeClosed(0, values.length - WINDOW)
        .mapToDouble(from -> Arrays.stream(values, from, from + WINDOW).sum() / WINDOW)
        .toArray();
  }

  private static double last(double[] values) {
    return values[values.length - 1];
  }

  private static Optional<String> when(boolean wrong, String words, double figure) {
    return wrong ? Optional.of(format(words, figure)) : Optional.empty();
  }
}
