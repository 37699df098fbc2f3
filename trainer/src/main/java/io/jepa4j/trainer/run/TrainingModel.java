package io.jepa4j.trainer.run;

import ai.djl.ndarray.NDArray;
import io.jepa4j.core.bundle.Checkpoint;
import io.jepa4j.core.network.Encoder;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.core.tensor.Weights;
import io.jepa4j.trainer.data.Indices;
import io.jepa4j.trainer.data.Views;
import io.jepa4j.trainer.modality.Modalities;
import io.jepa4j.trainer.modality.Modality;
import io.jepa4j.trainer.objective.Pretraining;
import io.jepa4j.trainer.objective.Student;
import io.jepa4j.trainer.recipe.Recipe;
import io.jepa4j.trainer.torch.Torch;
import io.jepa4j.trainer.torch.TorchOps;
import io.jepa4j.trainer.torch.Variables;
import java.util.ArrayList;
import java.util.List;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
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
    List<Tensor> rows = new ArrayList<>();
    for (int[] batch : Indices.batches(inputs, batchSize)) {
      try (Torch.Scope unused = torch.scope()) {
        NDArray input = torch.upload(views.plain(batch, student.start().preprocessing()));
        Tensor vectors = torch.download(encoder.vectors(exported, input));
        IntStream.range(0, batch.length).mapToObj(vectors::row).forEach(rows::add);
      }
    }
    return rows.isEmpty() ? Tensor.zeros(0, encoder.spec().width()) : Tensor.stack(rows);
  }
}
