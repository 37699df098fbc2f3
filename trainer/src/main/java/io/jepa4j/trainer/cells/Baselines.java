package io.jepa4j.trainer.cells;

import ai.djl.ndarray.NDArray;
import io.jepa4j.core.cells.GeneIndex;
import io.jepa4j.core.cells.Perturbation;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.core.tensor.Vectors;
import io.jepa4j.trainer.torch.Torch;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * The simple predictions of Ahlmann-Eltze, Huber and Anders (Nature Methods, 2025), as changes from
 * control.
 */
final class Baselines {
  private static final int COMPONENTS = 10;
  private static final double RIDGE = 0.1;

  private final GeneIndex genes;
  private final Map<Perturbation, float[]> changes = new LinkedHashMap<>();
  private final float[] mean;
  private final Optional<LinearModel> linear;

  /**
   * The change is {@code offset + effects · p}, where p is the sum of the perturbed genes' scores.
   */
  private record LinearModel(Tensor scores, Tensor effects, Tensor offset) {}

  Baselines(Torch torch, Effects train, GeneIndex genes) {
    this.genes = genes;
    train
        .perturbations()
        .forEach(perturbation -> changes.put(perturbation, train.change(perturbation)));
    mean = Vectors.mean(List.copyOf(changes.values()));
    List<Perturbation> usable = changes.keySet().stream().filter(this::isMeasured).toList();
    linear =
        usable.size() < 2
            ? Optional.empty()
            : Optional.of(fit(torch, usable, train.controls().mean()));
  }

  /** The mean change over all training perturbations. */
  float[] mean() {
    return mean;
  }

  /** The mean change without one perturbation, for when test data stands in for training data. */
  Optional<float[]> meanWithout(Perturbation perturbation) {
    int count = changes.size();
    return own(perturbation)
        .filter(own -> count > 1)
        .map(
            own ->
                Effects.floats(
                    mean.length, gene -> (mean[gene] * count - own[gene]) / (count - 1)));
  }

  /** What the same perturbation did in training. */
  Optional<float[]> own(Perturbation perturbation) {
    return Optional.ofNullable(changes.get(perturbation));
  }

  /** For several genes, the sum of what each did alone. */
  Optional<float[]> additive(Perturbation perturbation) {
    List<float[]> parts =
        perturbation.genes().stream()
            .flatMap(
                gene ->
                    own(new Perturbation(List.of(gene), perturbation.type(), perturbation.dose()))
                        .stream())
            .toList();
    return parts.size() < Math.max(2, perturbation.genes().size())
        ? Optional.empty()
        : Optional.of(
            Effects.floats(
                mean.length, gene -> parts.stream().mapToDouble(part -> part[gene]).sum()));
  }

  /** For measured genes: a bilinear ridge regression on their principal components. */
  Optional<float[]> linear(Perturbation perturbation) {
    return linear
        .filter(model -> isMeasured(perturbation))
        .map(
            model -> {
              List<float[]> rows =
                  perturbation.genes().stream()
                      .map(gene -> model.scores().row(genes.find(gene)).data())
                      .toList();
              float[][] effects = model.effects().vectors();
              return Effects.floats(
                  mean.length,
                  gene ->
                      model.offset().data()[gene]
                          + rows.stream()
                              .mapToDouble(row -> Vectors.dot(effects[gene], row))
                              .sum());
            });
  }

  private boolean isMeasured(Perturbation perturbation) {
    return perturbation.genes().stream().allMatch(gene -> genes.find(gene) >= 0);
  }

  private LinearModel fit(Torch torch, List<Perturbation> usable, float[] control) {
    Tensor perturbed = Tensor.zeros(usable.size(), mean.length);
    IntStream.range(0, usable.size())
        .forEach(
            row ->
                usable
                    .get(row)
                    .genes()
                    .forEach(gene -> perturbed.data()[row * mean.length + genes.find(gene)] = 1));
    try (Torch.Scope unused = torch.scope()) {
      List<NDArray> fitted =
          torch
              .script(
                  """
                  expression = torch.cat([$changes + $control, $control]).t()
                  u, s, _ = torch.linalg_svd(expression - expression.mean([0]), False)
                  g = (u * s)[:, :$components]
                  p = torch.matmul($perturbed, g)
                  b = $measured.mean([0])
                  ridge = $ridge * torch.diag(torch.ones_like(g[0]))
                  left = torch.linalg_solve(torch.matmul(g.t(), g) + ridge, torch.matmul(g.t(), torch.matmul(($measured - b).t(), p)))
                  w = torch.linalg_solve(torch.matmul(p.t(), p) + ridge, left.t()).t()
                  [g.contiguous(), torch.matmul(g, w), b]
                  """)
              .with("changes", torch.upload(rows(changes.keySet())))
              .with("control", torch.upload(Tensor.of(control, 1, control.length)))
              .with("measured", torch.upload(rows(usable)))
              .with("perturbed", torch.upload(perturbed))
              .with("components", COMPONENTS)
              .with("ridge", RIDGE)
              .runForList();
      return new LinearModel(
          torch.download(fitted.get(0)),
          torch.download(fitted.get(1)),
          torch.download(fitted.get(2)));
    }
  }

  private Tensor rows(Collection<Perturbation> perturbations) {
    return Tensor.stack(
        perturbations.stream()
            .map(perturbation -> Tensor.of(own(perturbation).orElseThrow(), mean.length))
            .toList());
  }
}
