package io.jepa4j.trainer.cells;

import io.jepa4j.core.cells.ExpressionPreprocessing;
import io.jepa4j.core.cells.Perturbation;
import io.jepa4j.core.error.Jepa4jException;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Predicate;
import java.util.random.RandomGenerator;

/** The contrasts that a predictor learns from, each with its change rid of noise. */
final class TrainingContrasts {
  /** Keeps a gene that no control expresses from seeming to be measured exactly. */
  private static final float LEAST_VARIANCE = 1e-4f;

  private final Effects effects;
  private final List<Effects.Contrast> contrasts;
  private final double[] cumulative;
  private final float[] variances;
  private final Map<Perturbation, float[]> factors = new ConcurrentHashMap<>();

  /** Leaves out perturbations of genes that are not {@code known}. */
  TrainingContrasts(Screen screen, ExpressionPreprocessing preprocessing, Predicate<String> known) {
    effects = new Effects(screen, preprocessing);
    contrasts =
        effects.perturbations().stream()
            .filter(perturbation -> perturbation.genes().stream().allMatch(known))
            .flatMap(perturbation -> effects.contrasts(perturbation).stream())
            .toList();
    if (contrasts.isEmpty()) {
      throw Jepa4jException.Kind.INVALID.because(
          "the model knows none of the genes that these cells had perturbed. Validate on another"
              + " replicate of the same screen.");
    }
    cumulative = new double[contrasts.size()];
    double sum = 0;
    for (int i = 0; i < cumulative.length; i++) {
      sum += contrasts.get(i).size() / Math.sqrt(effects.cells(contrasts.get(i).perturbation()));
      cumulative[i] = sum;
    }
    variances = Effects.varianceOf(effects.controls().cells(), preprocessing);
  }

  /** A perturbation by the root of its number of cells, in the batch of a random one of them. */
  Effects.Contrast draw(RandomGenerator random) {
    int found =
        Arrays.binarySearch(cumulative, random.nextDouble(cumulative[cumulative.length - 1]));
    return contrasts.get(found < 0 ? -found - 1 : found);
  }

  /** How much of it is real is judged on all batches together. */
  float[] change(Effects.Contrast contrast) {
    Perturbation perturbation = contrast.perturbation();
    float[] real =
        effects.cells(perturbation) < Effects.LEAST_KEPT
            ? shrink(perturbation)
            : factors.computeIfAbsent(perturbation, this::shrink);
    float[] change = contrast.change();
    return Effects.floats(change.length, gene -> real[gene] * change[gene]);
  }

  private float[] shrink(Perturbation perturbation) {
    float[] change = effects.change(perturbation);
    double noise = 1.0 / effects.cells(perturbation) + 1.0 / effects.controls().cells().size();
    return Shrinkage.factors(
        Effects.floats(
            change.length,
            gene -> change[gene] / Math.sqrt((variances[gene] + LEAST_VARIANCE) * noise)));
  }
}
