package io.jepa4j.trainer.run;

import static io.jepa4j.trainer.message.Messages.format;
import static java.util.Objects.requireNonNull;

import ai.djl.ndarray.NDArray;
import io.jepa4j.core.bundle.Checkpoint;
import io.jepa4j.core.device.Device;
import io.jepa4j.core.layer.Parameters;
import io.jepa4j.core.layer.Transformer;
import io.jepa4j.core.network.Grid;
import io.jepa4j.core.network.Network;
import io.jepa4j.trainer.loop.Arithmetics;
import io.jepa4j.trainer.mask.Masks;
import io.jepa4j.trainer.modality.Modalities;
import io.jepa4j.trainer.modality.Modality;
import io.jepa4j.trainer.recipe.Recipe;
import io.jepa4j.trainer.recipe.TrainingSettings;
import io.jepa4j.trainer.torch.Torch;
import java.util.List;
import java.util.SplittableRandom;

/**
 * What a recipe will cost, worked out from its shapes. It is a guide for choosing a batch and a
 * machine, good to a factor of about two.
 */
public final class Estimate {
  /** The share of a large product's speed that a whole training step reaches. */
  private static final double EFFICIENCY = 0.35;

  /** What a transformer block keeps for its backward pass, per token and channel. */
  private static final double KEPT_BYTES = 40;

  private final Recipe recipe;
  private final Checkpoint model;
  private final Grid grid;

  /** Per input. A backward pass costs two forward passes. */
  private double operations;

  private double keptBytes;

  public Estimate(Recipe recipe, Checkpoint model) {
    this.recipe = recipe;
    this.model = model;
    grid = model.network().encoder().grid();
    Transformer.Spec encoder = model.architecture().encoder().transformer();
    if (model.architecture().predictor()
        == null) { // Such objectives encode an input and what it is paired with.
      pass(encoder, grid.tokens(), 2, true);
      stem(2, true);
      return;
    }
    if (recipe.objective().matchesViews()) {
      pass(encoder, grid.tokens(), recipe.lejepa().views(), true);
      stem(recipe.lejepa().views(), true);
      return;
    }
    Transformer.Spec predictor = requireNonNull(model.architecture().predictor()).transformer();
    List<Masks.Sampler> samplers = Modalities.named(recipe.modality()).masks(recipe).at(grid, 1);
    pass(encoder, grid.tokens(), 1, false);
    stem(1, false);
    for (Masks.Sampler sampler : samplers) {
      Masks masks = sampler.draw(recipe.training().batchSize(), new SplittableRandom(0));
      stem(1, true);
      pass(encoder, masks.visible().size(1), 1, true);
      masks
          .hidden()
          .forEach(hidden -> pass(predictor, masks.visible().size(1) + hidden.size(1), 1, true));
    }
  }

  /** Comment lines for a dry run. {@code inputs} is 0 if the data is not known. */
  public String describe(Torch torch, int ranks, long inputs) {
    Parameters parameters = model.network().parameters();
    long encoder = parameters.child(Network.ENCODER).count();
    boolean halves = Arithmetics.of(torch, recipe) != TrainingSettings.Arithmetic.FP32;
    // A weight, its gradient, two moments, and for the encoder a moving average.
    double bytes =
        16.0 * parameters.count()
            + (recipe.objective().matchesViews() ? 0 : 4.0 * encoder)
            + keptBytes * recipe.training().batchSize() * (halves ? 1 : 1.7);
    double seconds =
        operations * recipe.training().inputsPerStep(1) / (EFFICIENCY * operationsPerSecond(torch));
    int steps = recipe.training().totalSteps(inputs, ranks);
    return format(
        """
        # %s tokens; encoder %,d parameters; predictor %,d
        # Estimated memory per rank: %.1f GB
        # Estimated time on %s: %,.2f s a step%s
        """,
        grid,
        encoder,
        parameters.child(Network.PREDICTOR).count(),
        0.5 + bytes / 1e9,
        torch.device(),
        seconds,
        steps == 0
            ? "; give --data for the total"
            : format(", %s for %,d steps", duration(seconds * steps), steps));
  }

  private void pass(Transformer.Spec spec, double tokens, int times, boolean learned) {
    double perToken =
        8.0 * spec.width() * spec.width()
            + 4.0 * spec.width() * spec.mlpWidth()
            + 4 * tokens * spec.width();
    add(
        times * spec.depth() * tokens * perToken,
        times * spec.depth() * tokens * spec.width() * KEPT_BYTES,
        learned);
  }

  private void stem(int times, boolean learned) {
    Modality.Cost cost = Modalities.named(recipe.modality()).stemCost(model);
    add(times * cost.operations(), times * cost.keptBytes(), learned);
  }

  private void add(double forward, double bytes, boolean learned) {
    operations += learned ? 3 * forward : forward;
    keptBytes += learned ? bytes : 0;
  }

  /** The best of a few products as wide as the encoder, on this device. */
  private double operationsPerSecond(Torch torch) {
    int width = model.architecture().encoder().width();
    int rows = torch.device().type() == Device.Type.CUDA ? 16_384 : 1024;
    try (Torch.Scope unused = torch.scope()) {
      NDArray x = torch.math().zeros(Arithmetics.productType(torch, recipe), rows, width);
      long least = Long.MAX_VALUE;
      for (int trial = 0; trial < 6; trial++) {
        long began = System.nanoTime();
        torch.number(
            torch
                .script("torch.matmul($x, $x.new_zeros([$x.size(1), $x.size(1)]))[0, 0]")
                .with("x", x)
                .run());
        least = Math.min(least, System.nanoTime() - began);
      }
      return 2e9 * rows * width * width / least;
    }
  }

  private static String duration(double seconds) {
    return seconds < 7200
        ? Math.max(1, Math.round(seconds / 60)) + " min"
        : seconds < 172_800
            ? Math.round(seconds / 3600) + " hours"
            : Math.round(seconds / 86_400) + " days";
  }
}
