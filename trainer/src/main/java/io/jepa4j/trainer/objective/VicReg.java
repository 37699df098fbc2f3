package io.jepa4j.trainer.objective;

import ai.djl.ndarray.NDArray;
import io.jepa4j.trainer.loop.Objective;
import io.jepa4j.trainer.recipe.VicRegSettings;
import io.jepa4j.trainer.torch.Torch;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/**
 * VICReg's three terms, for [views, batch, width]. Variance and covariance are over the batches of
 * all ranks.
 */
public final class VicReg {
  private VicReg() {}

  /** With two views, exactly the loss of the published code. */
  public static Objective.Loss loss(Torch torch, NDArray projections, VicRegSettings weights) {
    // The mean needs no gradient: the covariance is at its least there.
    NDArray centred =
        torch
            .math()
            .subtract(
                projections,
                torch.meanOverRanks(
                    torch.script("$views.mean([1], True)").with("views", projections).run()));
    NDArray moments =
        torch.sharedMean(
            torch
                .script(
                    "torch.matmul($centred.transpose(1, 2), $centred) / float($centred.size(1))")
                .with("centred", centred)
                .run());
    List<NDArray> terms =
        torch
            .script(
                """
                views = float($views.size(0))
                count = float($views.size(1) * $ranks)
                covariance = $moments * (count / max(1., count - 1.))
                variances = torch.diagonal(covariance, 0, 1, 2)
                invariance = ($views - $views.mean([0])).square().mean() * (2. * views / max(1., views - 1.))
                variance = torch.relu(1. - (variances + 1e-4).sqrt()).mean()
                redundancy = (covariance.square().sum() - variances.square().sum()) * (2. / views / float($views.size(2)))
                [$invariance_weight * invariance + $variance_weight * variance + $covariance_weight * redundancy, invariance, variance, redundancy]
                """)
            .with("views", projections)
            .with("moments", moments)
            .with("ranks", torch.ranks().size())
            .with("invariance_weight", weights.invariance())
            .with("variance_weight", weights.variance())
            .with("covariance_weight", weights.covariance())
            .runForList();
    return new Objective.Loss(
        terms.get(0),
        new TreeMap<>(
            Map.of(
                "invariance", terms.get(1), "variance", terms.get(2), "covariance", terms.get(3))));
  }

  /** Adds the variance and covariance terms of some embeddings, [batch, width], to another loss. */
  public static Objective.Loss regularise(
      Torch torch, Objective.Loss main, NDArray embeddings, VicRegSettings weights) {
    if (weights.regulariser() == 0) {
      return main;
    }
    Objective.Loss own = loss(torch, torch.math().byView(embeddings, 1), weights);
    Map<String, NDArray> terms = new TreeMap<>(own.terms());
    terms.remove("invariance");
    terms.putAll(main.terms());
    return main.with(
        torch.math().weightedSum(1, main.total(), weights.regulariser(), own.total()), terms);
  }
}
