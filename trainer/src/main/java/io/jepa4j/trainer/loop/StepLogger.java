package io.jepa4j.trainer.loop;

import static io.jepa4j.trainer.message.Messages.format;

import ai.djl.ndarray.NDArray;
import io.jepa4j.core.storage.Json;
import io.jepa4j.export.progress.Progress;
import io.jepa4j.trainer.torch.Torch;
import io.jepa4j.trainer.torch.Variables;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Gathers the measurements of a step into one line of the journal, and warns of a lasting collapse.
 */
final class StepLogger {
  private static final int READINGS_BEFORE_WARNING = 3;

  private final Torch torch;
  private final Variables variables;
  private final Journal journal;
  private final int inputsPerStep;
  private final Map<String, Double> measured = new LinkedHashMap<>();
  private @Nullable Position previous;
  private String status = "";
  private int readingsToWarning = Diagnosis.STEPS_TO_SPREAD_OUT / Loop.LOG_EVERY;

  StepLogger(Torch torch, Variables variables, Journal journal, int inputsPerStep) {
    this.torch = torch;
    this.variables = variables;
    this.journal = journal;
    this.inputsPerStep = inputsPerStep;
  }

  /** The latest measurements, for a progress bar. */
  String status() {
    return status;
  }

  /** Notes a forward pass, while its tensors last. */
  void measure(Objective.Loss loss) {
    measured.clear();
    loss.terms()
        .forEach((name, term) -> measured.put(name, torch.number(torch.meanOverRanks(term))));
    NDArray embeddings = loss.embeddings();
    if (embeddings != null) {
      measured.putAll(Geometry.of(torch, embeddings, loss.partners()));
      Optional<String> collapse =
          Diagnosis.collapse(Json.MAPPER.valueToTree(measured), Torch.shape(embeddings)[0]);
      readingsToWarning = collapse.isPresent() ? readingsToWarning - 1 : READINGS_BEFORE_WARNING;
      collapse.filter(unused -> readingsToWarning == 0).ifPresent(Progress::say);
    }
  }

  void write(Position position, double loss, double learningRate, double gradientNorm) {
    Map<String, Number> line = new LinkedHashMap<>();
    line.put("step", position.step());
    line.put("seconds", position.seconds());
    line.put("loss", loss);
    line.putAll(measured);
    line.put("learning_rate", learningRate);
    line.put("gradient_norm", gradientNorm);
    line.put(
        "weight_norm",
        torch.math().norm(variables.learned().stream().map(variables::get).toList()));
    if (previous != null) {
      line.put(
          "inputs_per_second",
          (double) inputsPerStep
              * (position.step() - previous.step())
              / (position.seconds() - previous.seconds()));
    }
    previous = position;
    line.values().removeIf(value -> !Double.isFinite(value.doubleValue()));
    journal.log(line);
    status = format("loss %.4f", loss);
    if (measured.containsKey("spread")) {
      status +=
          format(
              ", spread %.2f, rank %.0f", measured.get("spread"), measured.get("effective_rank"));
    }
  }
}
