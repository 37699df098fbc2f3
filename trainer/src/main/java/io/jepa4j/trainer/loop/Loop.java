package io.jepa4j.trainer.loop;

import ai.djl.ndarray.NDArray;
import io.jepa4j.core.device.Device;
import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.core.tensor.Weights;
import io.jepa4j.export.progress.Progress;
import io.jepa4j.trainer.recipe.Recipe;
import io.jepa4j.trainer.torch.Torch;
import io.jepa4j.trainer.torch.TorchOps;
import io.jepa4j.trainer.torch.Variables;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;
import java.util.function.BooleanSupplier;
import java.util.function.Function;

/** Trains an objective: forward, backward, update, and now and then a look and a checkpoint. */
public final class Loop<B> {
  private static final int LOG_EVERY = 20;

  private final Torch torch;
  private final Variables variables;
  private final Objective<B> objective;
  private final Recipe recipe;
  private final Journal journal;
  private final TorchOps ops;
  private final Schedule schedule;
  private final Optimiser optimiser;
  private final CollapseMonitor monitor = new CollapseMonitor();
  private String status = "";

  /** Adds the optimiser's state to the variables, so load a checkpoint after this. */
  public Loop(
      Torch torch, Variables variables, Objective<B> objective, Recipe recipe, Journal journal) {
    this.torch = torch;
    this.variables = variables;
    this.objective = objective;
    this.recipe = recipe;
    this.journal = journal;
    ops = TorchOps.training(torch, variables, usesBfloat16(torch, recipe));
    schedule = new Schedule(recipe.optimiser());
    optimiser = new Optimiser(torch, variables, recipe.optimiser(), usesBfloat16(torch, recipe));
  }

  public static boolean usesBfloat16(Torch torch, Recipe recipe) {
    Recipe.Arithmetic wanted = recipe.training().precision();
    return wanted == Recipe.Arithmetic.BF16
        || (wanted == Recipe.Arithmetic.AUTO && torch.hasBfloat16());
  }

  /** Runs until the length is reached or a stop is asked for, and saves a checkpoint there. */
  public Position run(Position start, Length length, BooleanSupplier stop) {
    long began = System.nanoTime();
    Position position = start;
    Position saved = start;
    try (Progress bar =
            new Progress(
                "Training", (long) length.done(start), (long) length.total(), length.unit());
        Batches<B> batches = new Batches<>(objective, torch.device().type() == Device.Type.CUDA)) {
      while (length.progress(position) < 1 && !stop.getAsBoolean()) {
        step(batches.take(position.step()), position, length);
        position =
            new Position(position.step() + 1, start.seconds() + (System.nanoTime() - began) / 1e9);
        bar.update((long) length.done(position), status);
        if (position.seconds() - saved.seconds() >= recipe.training().checkpointSeconds()) {
          saved = save(position);
        }
      }
    }
    return position.equals(saved) ? position : save(position);
  }

  private void step(B batch, Position position, Length length) {
    double progress = length.progress(position);
    try (Torch.Scope unused = torch.scope()) {
      Objective.Loss loss = torch.withGradients(() -> objective.loss(ops, batch));
      double value = torch.number(loss.total());
      Gradients gradients = Gradients.of(torch, variables, loss.total(), recipe.optimiser().clip());
      if (!Double.isFinite(value + gradients.norm())) {
        throw diverged(position);
      }
      optimiser.step(gradients, schedule.learningRate(progress), schedule.weightDecay(progress));
      objective.afterStep(ops, progress);
      if (position.step() % LOG_EVERY == 0) {
        log(position, progress, loss, gradients.norm());
      }
    }
  }

  private void log(Position position, double progress, Objective.Loss loss, double gradientNorm) {
    Map<String, Number> metrics = new LinkedHashMap<>();
    double value = torch.number(loss.total());
    metrics.put("step", position.step());
    metrics.put("seconds", position.seconds());
    metrics.put("loss", value);
    loss.terms().forEach((name, term) -> metrics.put(name, torch.number(term)));
    metrics.put("learning_rate", schedule.learningRate(progress));
    metrics.put("gradient_norm", gradientNorm);
    status = String.format(Locale.ROOT, "loss %.4f", value);
    NDArray embeddings = loss.embeddings();
    if (embeddings != null) {
      CollapseMonitor.Reading reading = CollapseMonitor.Reading.of(torch, embeddings);
      metrics.put("spread", reading.spread());
      metrics.put("effective_rank", reading.effectiveRank());
      status +=
          String.format(
              Locale.ROOT, ", spread %.2f, rank %.0f", reading.spread(), reading.effectiveRank());
      monitor.observe(reading).ifPresent(Progress::say);
    }
    journal.log(metrics);
  }

  /** An update can ruin the weights before any loss shows it. Those never replace a checkpoint. */
  private Position save(Position position) {
    Weights state = variables.weights();
    Function<String, Tensor> checked =
        name -> {
          Tensor tensor = state.read(name);
          if (!tensor.finite()) {
            throw diverged(position);
          }
          return tensor;
        };
    journal.save(Weights.of(state.shapes(), checked), position);
    return position;
  }

  private static Jepa4jException diverged(Position position) {
    return Jepa4jException.Kind.UNSUITABLE.because(
        "training diverged at step %d: the loss or the weights are no longer finite. Any earlier"
            + " checkpoint is kept. Start a new run with a lower optimiser.learning_rate.",
        position.step());
  }
}
