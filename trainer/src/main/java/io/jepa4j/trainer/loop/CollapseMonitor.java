package io.jepa4j.trainer.loop;

import ai.djl.ndarray.NDArray;
import io.jepa4j.trainer.torch.Torch;
import java.util.Locale;
import java.util.Optional;

/**
 * Watches the embeddings of training batches. A JEPA can lower its loss by giving every input the
 * same embedding, so the loss alone says little.
 */
public final class CollapseMonitor {
  private static final double LEAST_SPREAD = 0.02;
  private static final double LEAST_RANK = 2;
  private static final int READINGS_BEFORE_WARNING = 3;

  /**
   * One look at a batch.
   *
   * @param spread the root-mean-square distance of the unit embeddings from their mean: 0 when all
   *     are equal, near 1 when they fill the sphere
   * @param effectiveRank how many directions they vary in: the exponential of the entropy of their
   *     singular values
   */
  public record Reading(double spread, double effectiveRank, int batchSize) {
    static Reading of(Torch torch, NDArray embeddings) {
      float[] values =
          torch
              .download(
                  torch.call(
                      """
                      x = torch.detach($0).to($1)
                      unit = x / torch.linalg_vector_norm(x, 2, [1], True).clamp_min(1e-12)
                      centred = unit - unit.mean([0])
                      singular = torch.linalg_svdvals(centred) + 1e-12
                      shares = singular / singular.sum()
                      torch.stack([centred.square().sum([1]).mean().sqrt(), (-(shares * shares.log()).sum()).exp()])
                      """,
                      embeddings,
                      Torch.FLOAT32))
              .data();
      return new Reading(values[0], values[1], Torch.shape(embeddings)[0]);
    }

    /** What is wrong, in plain words. */
    public Optional<String> collapse() {
      String remedy =
          " Lower optimiser.learning_rate; for I-JEPA raise ijepa.momentum, for LeJEPA raise"
              + " lejepa.lambda; and check that the inputs differ.";
      if (spread < LEAST_SPREAD) {
        return Optional.of(
            String.format(
                Locale.ROOT,
                "The encoder has collapsed: it gives every input almost the same embedding (spread"
                    + " %.3f).%s",
                spread,
                remedy));
      }
      if (effectiveRank < LEAST_RANK && batchSize >= 8) {
        return Optional.of(
            String.format(
                Locale.ROOT,
                "The encoder has collapsed: its embeddings differ in just one direction (effective"
                    + " rank %.1f).%s",
                effectiveRank,
                remedy));
      }
      return Optional.empty();
    }
  }

  private int streak;

  /** A warning, once for each lasting collapse. */
  Optional<String> observe(Reading reading) {
    streak = reading.collapse().isPresent() ? streak + 1 : 0;
    return streak == READINGS_BEFORE_WARNING ? reading.collapse() : Optional.empty();
  }
}
