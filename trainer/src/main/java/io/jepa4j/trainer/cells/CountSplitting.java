package io.jepa4j.trainer.cells;

import ai.djl.ndarray.NDArray;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.trainer.data.Views;
import io.jepa4j.trainer.loop.Objective;
import io.jepa4j.trainer.objective.Pretraining;
import io.jepa4j.trainer.objective.Student;
import io.jepa4j.trainer.objective.VicReg;
import io.jepa4j.trainer.torch.Torch;
import io.jepa4j.trainer.torch.TorchOps;
import java.util.Collections;

/** For cells without perturbations: VICReg between the two halves of each cell's molecules. */
record CountSplitting(Student student) implements Pretraining<Tensor> {
  @Override
  public Tensor batch(Views views, int index, double progress) {
    return Tensor.stack(
            views.batch(index, Collections.nCopies(2, student.start().preprocessing()), false))
        .mergeFirstAxes();
  }

  @Override
  public Objective.Loss loss(TorchOps ops, Tensor batch) {
    Torch torch = ops.torch();
    NDArray embeddings = student.encoder().vectors(ops, torch.upload(batch));
    Objective.Loss loss =
        VicReg.loss(torch, torch.math().byView(embeddings, 2), student.recipe().vicreg());
    return new Objective.Loss(
        loss.total(), loss.terms(), embeddings, torch.math().otherView(embeddings, 2));
  }
}
