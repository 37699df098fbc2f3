package io.jepa4j.trainer.vision;

import ai.djl.ndarray.NDArray;
import io.jepa4j.core.bundle.Checkpoint;
import io.jepa4j.core.input.Preprocessing;
import io.jepa4j.core.layer.Linear;
import io.jepa4j.core.layer.Parameters;
import io.jepa4j.core.network.Encoder;
import io.jepa4j.core.network.Grid;
import io.jepa4j.core.network.Network;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.core.vision.ImagePreprocessing;
import io.jepa4j.trainer.data.Views;
import io.jepa4j.trainer.loop.Objective;
import io.jepa4j.trainer.objective.AuxiliaryPredictor;
import io.jepa4j.trainer.objective.Pretraining;
import io.jepa4j.trainer.objective.Student;
import io.jepa4j.trainer.recipe.PredictorSettings.Distance;
import io.jepa4j.trainer.torch.Torch;
import io.jepa4j.trainer.torch.TorchOps;
import io.jepa4j.trainer.torch.Variables;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;

/**
 * A small student learns to predict the latents of a frozen, trained target encoder: those of each
 * patch, and the pooled one. Both see the same crop, each with its own preprocessing.
 */
final class Distillation implements Pretraining<Distillation.Batch> {
  private static final String TEACHER = "teacher";

  /** One set of crops, rendered for each network. */
  record Batch(Tensor student, Tensor teacher, Optional<AuxiliaryPredictor.Batch> auxiliary) {}

  private final Student student;
  private final AuxiliaryPredictor auxiliary;
  private final Preprocessing teacherInput;
  private final Encoder teacher;
  private final Linear patchPredictor;
  private final Linear pooledPredictor;

  Distillation(Student student, Checkpoint frozen, Variables variables) {
    this.student = student;
    auxiliary = new AuxiliaryPredictor(student);
    teacherInput = ImagePreprocessing.of(frozen.preprocessing());
    Parameters copies = new Parameters().child(TEACHER);
    teacher = new Encoder(copies, frozen.architecture().encoder(), teacherInput.shape());
    Parameters predictors = new Parameters().child("distillation");
    int from = student.encoder().spec().width();
    patchPredictor = Linear.create(predictors.child("patches"), from, teacher.spec().width());
    pooledPredictor = Linear.create(predictors.child("pooled"), from, teacher.spec().width());
    variables.addLearned(student.network().parameters(), student.start().weights());
    variables.addLearned(predictors, predictors.initial(student.seeds().seed()));
    variables.addConstant(
        copies,
        copies.valued(
            copy ->
                frozen.weights().read(Network.ENCODER + copy.name().substring(TEACHER.length()))));
  }

  @Override
  public Batch batch(Views source, int index, double progress) {
    List<Tensor> views =
        source.batch(index, List.of(student.start().preprocessing(), teacherInput), true);
    return new Batch(views.get(0), views.get(1), auxiliary.batch(index, progress, views.get(0)));
  }

  @Override
  public Objective.Loss loss(TorchOps ops, Batch batch) {
    Torch torch = ops.torch();
    Encoder encoder = student.encoder();
    NDArray targets =
        torch.withoutGradients(() -> teacher.apply(ops.inference(), torch.upload(batch.teacher())));
    NDArray tokens = encoder.apply(ops, torch.upload(batch.student()));
    NDArray embeddings = encoder.pool(ops, tokens, encoder.spec().poolings().get(0));
    NDArray patches =
        distance(
            ops,
            ops.linear(encoder.patches(ops, tokens), patchPredictor),
            onStudentGrid(torch, teacher.patches(ops, targets)));
    NDArray pooled =
        distance(
            ops,
            ops.linear(embeddings, pooledPredictor),
            teacher.pool(ops, targets, teacher.spec().poolings().get(0)));
    Objective.Loss loss =
        new Objective.Loss(
            ops.add(patches, pooled),
            new TreeMap<>(Map.of("patches", patches, "pooled", pooled)),
            embeddings,
            null);
    return auxiliary.join(ops, loss, batch.auxiliary());
  }

  /** Averages the teacher's patches over each of the student's. An image is a clip of one step. */
  private NDArray onStudentGrid(Torch torch, NDArray patches) {
    return torch
        .script(
            "torch.adaptive_avg_pool3d($patches.transpose(1, 2).unflatten(2, $from),"
                + " $to).flatten(2).transpose(1, 2)")
        .with("patches", patches)
        .with("from", inThreeAxes(teacher.grid()))
        .with("to", inThreeAxes(student.encoder().grid()))
        .run();
  }

  private static int[] inThreeAxes(Grid grid) {
    return new int[] {grid.axes() == 3 ? grid.size(0) : 1, grid.size(-2), grid.size(-1)};
  }

  /** Smooth L1 to the normalised target, as in I-JEPA. */
  private static NDArray distance(TorchOps ops, NDArray predicted, NDArray target) {
    return ops.torch()
        .math()
        .distance(Distance.SMOOTH_L1, predicted, ops.standardize(target, 1e-5));
  }
}
