package io.jepa4j.trainer.cells;

import ai.djl.ndarray.NDArray;
import io.jepa4j.core.cells.ExpressionPreprocessing;
import io.jepa4j.core.cells.ExpressionStem;
import io.jepa4j.core.cells.Perturbation;
import io.jepa4j.core.cells.PerturbationHead;
import io.jepa4j.core.network.Features;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.trainer.data.Views;
import io.jepa4j.trainer.loop.Objective;
import io.jepa4j.trainer.objective.Pretraining;
import io.jepa4j.trainer.objective.Student;
import io.jepa4j.trainer.objective.VicReg;
import io.jepa4j.trainer.recipe.PredictorSettings.Distance;
import io.jepa4j.trainer.torch.Torch;
import io.jepa4j.trainer.torch.TorchOps;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.random.RandomGenerator;
import java.util.stream.Stream;

/**
 * Predicts perturbed cells' latents from control cells', with VICReg against collapse, and trains
 * the decoder.
 *
 * <p>Sequencing destroys a cell, so none is seen both before and after. Predictions are therefore
 * matched as the means of groups: in latents with some perturbed cells, and in genes with the
 * measured change of them all.
 */
final class BioJepa implements Pretraining<BioJepa.Batch> {
  /**
   * Groups of cells, each with one perturbation.
   *
   * @param cells [2 · groups · cells, genes], the controls first
   * @param changes [groups, genes]
   */
  record Batch(Tensor cells, Map<String, Tensor> conditions, Tensor changes) {}

  private final Student student;
  private final CellSettings settings;
  private final ExpressionPreprocessing preprocessing;
  private final PerturbationHead head;
  private final PerturbationHead.Vocabulary vocabulary;
  private final List<String> targets;
  private final Tensor means;

  BioJepa(Student student, PerturbationHead.Spec spec) {
    this.student = student;
    settings = student.recipe().section(CellSettings.class);
    preprocessing = (ExpressionPreprocessing) student.start().preprocessing();
    head =
        (PerturbationHead)
            Objects.requireNonNull(student.network().heads().get(PerturbationHead.NAME));
    vocabulary = new PerturbationHead.Vocabulary(spec, preprocessing.genes());
    targets = spec.labels();
    List<Float> levels = ((ExpressionStem.Spec) student.encoder().spec().stem()).means();
    means = Tensor.of(Effects.floats(levels.size(), levels::get), levels.size());
  }

  @Override
  public Batch batch(Views views, int index, double progress) {
    RandomGenerator random = student.seeds().stream("contrasts" + student.ranks().rank(), index);
    CellViews screen = (CellViews) views;
    TrainingContrasts training = screen.training(vocabulary::knows);
    List<Effects.Contrast> contrasts =
        Stream.generate(() -> training.draw(random))
            .limit(Math.max(1, screen.batchSize() / settings.group()))
            .toList();
    List<Tensor> cells =
        Stream.concat(
                contrasts.stream().map(Effects.Contrast::controls),
                contrasts.stream().map(Effects.Contrast::perturbed))
            .flatMap(
                group ->
                    random
                        .ints(settings.group(), 0, group.cells().size())
                        .mapToObj(group.cells()::get))
            .map(preprocessing::apply)
            .toList();
    return new Batch(
        Tensor.stack(cells),
        stack(
            contrasts.stream()
                .map(contrast -> conditions(contrast.perturbation(), random))
                .toList()),
        Tensor.stack(
            contrasts.stream()
                .map(contrast -> Tensor.of(training.change(contrast), means.shape()))
                .toList()));
  }

  @Override
  public Objective.Loss loss(TorchOps ops, Batch batch) {
    Torch torch = ops.torch();
    NDArray cells = torch.upload(batch.cells());
    NDArray latents = student.encoder().vectors(ops, cells);
    List<NDArray> parts =
        torch
            .script(
                """
                grouped = $latents.unflatten(0, [2, -1, $group])
                [grouped[0], grouped[1].detach(), $cells.unflatten(0, [2, -1, $group])[0]]
                """)
            .with("latents", latents)
            .with("cells", cells)
            .with("group", settings.group())
            .runForList(); // each [groups, cells, ...]
    Map<String, NDArray> features =
        new HashMap<>(Map.of(Features.TOKENS, parts.get(0), Features.INPUT, parts.get(2)));
    batch.conditions().forEach((name, value) -> features.put(name, torch.upload(value)));
    PerturbationHead.Effect<NDArray> effect =
        head.effect(ops, name -> Objects.requireNonNull(features.get(name)));

    NDArray prediction =
        torch
            .script("($controls + $shift - $perturbed).to($float32).mean([1]).square().mean()")
            .with("controls", parts.get(0))
            .with("shift", effect.shift())
            .with("perturbed", parts.get(1))
            .run();
    NDArray change =
        torch
            .script("($change.to($float32).mean([1]) - $measured).square().mean()")
            .with("change", effect.change())
            .with("measured", torch.upload(batch.changes()))
            .run();
    NDArray reconstruction =
        torch
            .math()
            .distance(Distance.L2, ops.add(head.decode(ops, latents), torch.upload(means)), cells);
    NDArray total =
        ops.add(
            torch
                .math()
                .weightedSum(settings.latentWeight(), prediction, settings.changeWeight(), change),
            reconstruction);
    return VicReg.regularise(
        torch,
        new Objective.Loss(
            total,
            Map.of("prediction", prediction, "change", change, "reconstruction", reconstruction),
            latents,
            null),
        latents,
        student.recipe().vicreg());
  }

  /**
   * Now and then a measured gene passes for one that was never perturbed, so that its co-expression
   * must do.
   */
  private Map<String, Tensor> conditions(Perturbation perturbation, RandomGenerator random) {
    Map<String, Tensor> conditions = new HashMap<>(vocabulary.conditions(perturbation));
    if (random.nextDouble() < settings.forget()
        && perturbation.genes().stream().allMatch(gene -> preprocessing.genes().find(gene) >= 0)) {
      conditions.put(PerturbationHead.TARGETS, Tensor.zeros(targets.size()));
    }
    return conditions;
  }

  private static Map<String, Tensor> stack(List<Map<String, Tensor>> rows) {
    Map<String, Tensor> all = new HashMap<>(rows.get(0));
    all.replaceAll(
        (name, first) ->
            Tensor.stack(rows.stream().map(row -> Objects.requireNonNull(row.get(name))).toList()));
    return all;
  }
}
