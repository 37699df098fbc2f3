package io.jepa4j.trainer.cells;

import java.util.Arrays;

/**
 * Empirical Bayes for the measured change of one perturbation. Most move few genes or none, and a
 * predictor that is trained on their raw means learns the noise of those means as effects.
 */
final class Shrinkage {
  /** The prior is a mixture of normals around 0 with these variances, in units of the noise's. */
  private static final double[] VARIANCES = {0, 1, 4, 16, 64, 256};

  private static final int ROUNDS = 50;

  private Shrinkage() {}

  /** For each gene's z-score, the share of its change that is expected to be real. */
  static float[] factors(float[] scores) {
    double[][] likelihoods = new double[scores.length][];
    // Further out, only the widest component is left, and its density would underflow.
    Arrays.setAll(
        likelihoods,
        gene ->
            Arrays.stream(VARIANCES)
                .map(
                    variance ->
                        Math.exp(-Math.min(1e4, scores[gene] * scores[gene]) / 2 / (1 + variance))
                            / Math.sqrt(1 + variance))
                .toArray());
    double[] weights = new double[VARIANCES.length];
    Arrays.fill(weights, 1);
    float[] factors = new float[scores.length];
    for (int round = 0; round < ROUNDS; round++) {
      double[] next = new double[weights.length];
      for (int gene = 0; gene < scores.length; gene++) {
        double evidence = 0;
        for (int k = 0; k < weights.length; k++) {
          evidence += weights[k] * likelihoods[gene][k];
        }
        factors[gene] = 0;
        for (int k = 0; k < weights.length; k++) {
          double posterior = weights[k] * likelihoods[gene][k] / evidence;
          next[k] += posterior;
          factors[gene] += (float) (posterior * VARIANCES[k] / (1 + VARIANCES[k]));
        }
      }
      weights = next;
    }
    return factors;
  }
}
