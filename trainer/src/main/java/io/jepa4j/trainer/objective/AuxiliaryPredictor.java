package io.jepa4j.trainer.objective;

import ai.djl.ndarray.NDArray;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.trainer.loop.Objective;
import io.jepa4j.trainer.mask.Masks;
import io.jepa4j.trainer.torch.Torch;
import io.jepa4j.trainer.torch.TorchOps;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * Trains a predictor beside an objective that has none of its own, so that every model can be asked
 * for surprise. It sees a part of every fourth batch, and no gradient of it reaches the encoder.
 */
public record AuxiliaryPredictor(Student student) {
  private static final int EVERY = 4;
  private static final int INPUTS = 48;

  /** Some inputs of a step, and their masks. */
  public record Batch(Tensor inputs, List<Masks> masks) {}

  public Optional<Batch> batch(int index, double progress, Tensor inputs) {
    if (index % EVERY != 0) {
      return Optional.empty();
    }
    int count = Math.min(Math.max(1, INPUTS / student.ranks().size()), inputs.size(0));
    Tensor some = Tensor.stack(IntStream.range(0, count).mapToObj(inputs::row).toList());
    return Optional.of(new Batch(some, student.drawMasks(index, progress, some)));
  }

  /** Adds the predictor's loss to the objective's. */
  public Objective.Loss join(TorchOps ops, Objective.Loss main, Optional<Batch> batch) {
    if (batch.isEmpty()) {
      return main;
    }
    Torch torch = ops.torch();

    NDArray inputs = torch.upload(batch.get().inputs());

    NDArray tokens = torch.withoutGradients(() -> student.encoder().apply(ops.inference(), inputs));
    NDArray prediction =
        MaskedPrediction.loss(
                ops,
                student,
                batch.get().masks(),
                visible ->
                    torch.withoutGradients(
                        () -> student.encoder().context(ops.inference(), inputs, visible)),
                tokens)
            .distance();
    Map<String, NDArray> terms = new LinkedHashMap<>(main.terms());
    terms.put("prediction", prediction);
    // Its gradient without its value: the logged loss stays that of the objective.
    NDArray total = torch.math().withGradientOf(main.total(), prediction);
    return main.with(total, terms);
  }
}
