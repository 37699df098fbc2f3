package io.jepa4j.trainer.run;

import ai.djl.ndarray.NDArray;
import io.jepa4j.core.bundle.Checkpoint;
import io.jepa4j.core.network.Encoder;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.core.tensor.Weights;
import io.jepa4j.trainer.data.Views;
import io.jepa4j.trainer.modality.Modalities;
import io.jepa4j.trainer.modality.Modality;
import io.jepa4j.trainer.objective.Pretraining;
import io.jepa4j.trainer.objective.Student;
import io.jepa4j.trainer.recipe.Recipe;
import io.jepa4j.trainer.torch.Torch;
import io.jepa4j.trainer.torch.TorchOps;
import io.jepa4j.trainer.torch.Variables;
import java.util.Arrays;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** The networks of a run and their objective, and the model that they are at this moment. */
record TrainingModel(Torch torch, Student student, Variables variables, Pretraining<?> objective) {
  static TrainingModel of(
      Torch torch, Recipe recipe, Checkpoint start, @Nullable Checkpoint teacher) {
    Modality modality = Modalities.named(recipe.modality());
    Student student =
        new Student(start, start.network(), recipe, modality.masks(recipe), torch.ranks());
    Variables variables = new Variables(torch);
    Pretraining<?> objective =
        teacher != null
            ? modality.distillation(student, teacher, variables)
            : modality.objective(student, variables);
    return new TrainingModel(torch, student, variables, objective);
  }

  /** A live view of the weights that would be exported. */
  Weights weights() {
    return weights(objective::variableOf);
  }

  Weights weights(UnaryOperator<String> variableOf) {
    Weights state = variables.weights();
    return student
        .network()
        .parameters()
        .valued(parameter -> state.read(variableOf.apply(parameter.name())));
  }

  /** The embeddings that the exported encoder would give: [inputs, width]. */
  Tensor embed(TorchOps ops, Views views, int[] inputs, int batchSize) {
    Encoder encoder = student.network().encoder();
    TorchOps exported = ops.with(variables.renamed(objective::variableOf)).inference();
    Tensor all = Tensor.zeros(inputs.length, encoder.spec().width());
    for (int from = 0; from < inputs.length; from += batchSize) {
      try (Torch.Scope unused = torch.scope()) {
        NDArray batch =
            torch.upload(
                views.plain(
                    Arrays.copyOfRange(inputs, from, Math.min(inputs.length, from + batchSize)),
                    student.start().preprocessing()));
        float[] rows = torch.download(encoder.vectors(exported, batch)).data();
        System.arraycopy(rows, 0, all.data(), from * all.size(1), rows.length);
      }
    }
    return all;
  }
}
