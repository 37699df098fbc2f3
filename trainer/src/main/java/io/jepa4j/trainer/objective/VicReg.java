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
        torch.call(
            "$0 - $1",
            projections,
            torch.meanOverRanks(torch.call("$0.mean([1], True)", projections)));
    NDArray moments =
        torch.sharedMean(
            torch.call("torch.matmul($0.transpose(1, 2), $0) / float($0.size(1))", centred));
    List<NDArray> terms =
        torch.callForList(
            """
            views = float($0.size(0))
            count = float($0.size(1) * $2)
            covariance = $1 * (count / max(1., count - 1.))
            variances = torch.diagonal(covariance, 0, 1, 2)
            invariance = ($0 - $0.mean([0])).square().mean() * (2. * views / max(1., views - 1.))
            variance = torch.relu(1. - (variances + 1e-4).sqrt()).mean()
            redundancy = (covariance.square().sum() - variances.square().sum()) * (2. / views / float($0.size(2)))
            [$3 * invariance + $4 * variance + $5 * redundancy, invariance, variance, redundancy]
            """,
            projections,
            moments,
            torch.ranks().size(),
            weights.invariance(),
            weights.variance(),
            weights.covariance());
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
    Objective.Loss own =
        loss(torch, torch.call("$0.to($1).unsqueeze(0)", embeddings, Torch.FLOAT32), weights);
    Map<String, NDArray> terms = new TreeMap<>(own.terms());
    terms.remove("invariance");
    terms.putAll(main.terms());
    return main.with(
        torch.call("$0 + $2 * $1", main.total(), own.total(), weights.regulariser()), terms);
  }
}
