package io.jepa4j.trainer.loop;

import static io.jepa4j.core.error.Jepa4jException.Kind.UNSUITABLE;

import io.jepa4j.core.device.Device;
import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.core.tensor.Weights;
import io.jepa4j.export.progress.Progress;
import io.jepa4j.trainer.data.Seeds;
import io.jepa4j.trainer.recipe.Recipe;
import io.jepa4j.trainer.recipe.TrainingSettings;
import io.jepa4j.trainer.torch.Torch;
import io.jepa4j.trainer.torch.TorchOps;
import io.jepa4j.trainer.torch.Variables;
import java.util.Map;
import java.util.function.BooleanSupplier;
import java.util.function.Function;

/**
 * Trains an objective: forward, backward, update, and now and then a validation and a checkpoint.
 * Every rank runs it in step with the others, on its own share of each batch, and all hold the same
 * weights throughout.
 */
public final class Loop<B> {
  public static final int LOG_EVERY = 20;

  /** Looks at the weights after a step, and changes nothing. */
  public interface Watcher {
    void after(TorchOps ops, Position position, double progress);
  }

  private final Torch torch;
  private final Variables variables;
  private final Objective<B> objective;
  private final Recipe recipe;
  private final Journal journal;
  private final TorchOps ops;
  private final Schedule schedule;
  private final Optimiser optimiser;
  private final LossScale lossScale;
  private final StepLogger logger;

  /** Adds the optimiser's state to the variables, so load a checkpoint after this. */
  public Loop(
      Torch torch, Variables variables, Objective<B> objective, Recipe recipe, Journal journal) {
    this.torch = torch;
    this.variables = variables;
    this.objective = objective;
    this.recipe = recipe;
    this.journal = journal;
    TrainingSettings.Arithmetic arithmetic = Arithmetics.of(torch, recipe);
    ops = Arithmetics.ops(torch, variables, recipe);
    schedule = new Schedule(recipe.optimiser());
    optimiser =
        new Optimiser(
            torch, variables, recipe.optimiser(), arithmetic == TrainingSettings.Arithmetic.BF16);
    lossScale = new LossScale(torch, variables, arithmetic == TrainingSettings.Arithmetic.FP16);
    logger =
        new StepLogger(
            torch, variables, journal, recipe.training().inputsPerStep(torch.ranks().size()));
  }

  /** Runs a fit from its start to its end, and returns how many steps that took. */
  public int run(Length length) {
    return run(Position.START, length, () -> false, (unusedOps, position, progress) -> {}).step();
  }

  /**
   * Runs until the length is reached or any rank is asked to stop, and saves a checkpoint there.
   */
  public Position run(Position start, Length length, BooleanSupplier stop, Watcher watcher) {
    long began = System.nanoTime();
    Position position = start;
    Position saved = start;
    try (Progress bar =
            new Progress(
                "Training", (long) length.done(start), (long) length.total(), length.unit());
        Batches<B> batches = new Batches<>(objective, torch.device().type() == Device.Type.CUDA)) {
      while (length.progress(position) < 1
          && torch.ranks().sum(stop.getAsBoolean() ? 1 : 0)[0] == 0) {
        step(batches, position, length.progress(position));
        position =
            new Position(
                position.step() + 1,
                torch.ranks().ofLeader(start.seconds() + (System.nanoTime() - began) / 1e9));
        watcher.after(ops, position, length.progress(position));
        bar.update((long) length.done(position), logger.status());
        if (position.seconds() - saved.seconds() >= recipe.training().checkpointSeconds()) {
          saved = save(position);
        }
      }
    }
    return position.equals(saved) ? position : save(position);
  }

  private void step(Batches<B> batches, Position position, double progress) {
    boolean logged = position.step() % LOG_EVERY == 0;
    int parts = recipe.training().accumulate();
    try (Torch.Scope unused = torch.scope()) {
      double scale = lossScale.value();
      double loss = 0;
      Gradients sum = new Gradients(torch, Map.of());
      for (int part = 0; part < parts; part++) {
        int index = position.step() * parts + part;
        B batch = batches.take(index, progress);
        torch.seed(
            new Seeds(recipe.training().seed())
                .stream("dropout", (long) index * torch.ranks().size() + torch.ranks().rank())
                    .nextInt());
        try (Torch.Scope scope = torch.scope()) {
          Objective.Loss result = torch.withGradients(() -> objective.loss(ops, batch));
          loss += torch.number(result.total()) / parts;
          Gradients before = sum;
          sum = before.plus(Gradients.of(torch, variables, result.total(), scale / parts));
          sum.tensors().forEach(scope::keep);
          before.closeAllBut(sum);
          if (logged && part == 0) {
            logger.measure(result);
          }
        }
      }
      loss = torch.ranks().sum(loss)[0] / torch.ranks().size();
      double norm = update(sum.meanOverRanks(), scale, loss, position, progress);
      if (logged) {
        logger.write(position, loss, schedule.learningRate(progress), norm);
      }
    }
  }

  /** Returns the norm of the gradients before clipping. */
  private double update(
      Gradients scaled, double scale, double loss, Position position, double progress) {
    double norm = scaled.norm() / scale;
    boolean finite = Double.isFinite(loss + norm);
    boolean excused = lossScale.update(finite);
    if (finite) {
      double clip = recipe.optimiser().clip();
      optimiser.step(
          scaled.times((clip > 0 && norm > clip ? clip / norm : 1) / scale),
          schedule.learningRate(progress),
          schedule.weightDecay(progress));
      objective.afterStep(ops, schedule.stretched(progress));
    } else if (!excused) {
      throw diverged(position);
    }
    return norm;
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
    torch.ranks().await(); // A rank that exits early would take the writer with it.
    return position;
  }

  private static Jepa4jException diverged(Position position) {
    return UNSUITABLE.because(
        "training diverged at step %d: the loss or the weights are no longer finite. Any earlier"
            + " checkpoint is kept. Start a new run with a lower optimiser.learning_rate.",
        position.step());
  }
}
