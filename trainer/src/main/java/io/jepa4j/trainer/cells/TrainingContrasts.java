package io.jepa4j.trainer.cells;

import static io.jepa4j.core.error.Jepa4jException.Kind.INVALID;

import io.jepa4j.core.cells.ExpressionPreprocessing;
import io.jepa4j.core.cells.Perturbation;
import io.jepa4j.trainer.data.Indices;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Predicate;
import java.util.function.ToIntFunction;
import java.util.random.RandomGenerator;

/** The contrasts that a predictor learns from, each with its change rid of noise. */
final class TrainingContrasts {
  /** Keeps a gene that no control expresses from seeming to be measured exactly. */
  private static final float MIN_VARIANCE = 1e-4f;

  private final Effects effects;
  private final List<Effects.Contrast> contrasts;
  private final ToIntFunction<RandomGenerator> draw;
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
      throw INVALID.because(
          "the model knows none of the genes that these cells had perturbed. Validate on another"
              + " replicate of the same screen.");
    }
    draw =
        Indices.weighted(
            contrasts.stream()
                .mapToDouble(one -> one.size() / Math.sqrt(effects.cells(one.perturbation())))
                .toArray());
    variances = Effects.varianceOf(effects.controls().cells(), preprocessing);
  }

  /** Draws a perturbation in proportion to the root of its number of cells, and then a batch. */
  Effects.Contrast draw(RandomGenerator random) {
    return contrasts.get(draw.applyAsInt(random));
  }

  /** A contrast's change, shrunk by how much of it all batches together show to be real. */
  float[] change(Effects.Contrast contrast) {
    Perturbation perturbation = contrast.perturbation();
    float[] real =
        effects.cells(perturbation) < Effects.MIN_KEPT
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
            gene -> change[gene] / Math.sqrt((variances[gene] + MIN_VARIANCE) * noise)));
  }
}
