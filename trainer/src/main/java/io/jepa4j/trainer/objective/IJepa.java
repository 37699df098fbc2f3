package io.jepa4j.trainer.objective;

import ai.djl.ndarray.NDArray;
import io.jepa4j.core.bundle.Checkpoint;
import io.jepa4j.core.layer.Parameter;
import io.jepa4j.core.layer.Parameters;
import io.jepa4j.core.network.Encoder;
import io.jepa4j.core.network.Network;
import io.jepa4j.core.network.Pooling;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.trainer.data.Views;
import io.jepa4j.trainer.loop.Objective;
import io.jepa4j.trainer.mask.Masks;
import io.jepa4j.trainer.recipe.AugmentSettings;
import io.jepa4j.trainer.recipe.Range;
import io.jepa4j.trainer.torch.Torch;
import io.jepa4j.trainer.torch.TorchOps;
import io.jepa4j.trainer.torch.Variables;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.UnaryOperator;

/**
 * I-JEPA and V-JEPA, which differ in their masks and their distance. The context encoder sees part
 * of an input, and the predictor guesses what the target encoder makes of the rest. The target
 * encoder is a moving average of the context encoder, and is the one that is exported.
 */
public class IJepa implements Pretraining<IJepa.Batch> {
  private static final String TARGET = "target";

  /** Two views of the same crop, which differ only if colours are jittered. */
  public record Batch(Tensor context, Tensor target, List<Masks> masks) {}

  private final Student student;
  private final Range momentum;
  private final Encoder target;
  private final List<NDArray> averages = new ArrayList<>();
  private final List<NDArray> sources = new ArrayList<>();

  public IJepa(Student student, Variables variables) {
    this.student = student;
    this.momentum = student.recipe().ijepa().momentum();
    Checkpoint start = student.start();
    Parameters copies = new Parameters().child(TARGET);
    target = new Encoder(copies, start.architecture().encoder(), start.preprocessing().shape());
    variables.addLearned(student.network().parameters(), start.weights());
    variables.addFrozen(copies, copies.valued(copy -> start.weights().read(originalOf(copy))));
    for (Parameter copy : copies.list()) {
      if (copy.role() != Parameter.Role.STATISTIC) { // It measures its own, on whole inputs.
        averages.add(variables.get(copy));
        sources.add(variables.get(originalOf(copy)));
      }
    }
  }

  @Override
  public Batch batch(Views source, int index, double progress) {
    AugmentSettings augment = student.recipe().augment();
    int distinct = augment.colourJitter() == 0 && augment.grey() == 0 ? 1 : 2;
    List<Tensor> views =
        source.batch(index, Collections.nCopies(distinct, student.start().preprocessing()), true);
    return new Batch(
        views.get(0), views.get(distinct - 1), student.drawMasks(index, progress, views.get(0)));
  }

  @Override
  public Objective.Loss loss(TorchOps ops, Batch batch) {
    Torch torch = ops.torch();
    NDArray targetTokens =
        torch.withoutGradients(() -> target.apply(ops, torch.upload(batch.target())));
    NDArray inputs = torch.upload(batch.context());
    List<NDArray> contexts = new ArrayList<>();
    UnaryOperator<NDArray> encode =
        visible -> {
          contexts.add(student.encoder().context(ops, inputs, visible));
          return contexts.get(contexts.size() - 1);
        };
    MaskedPrediction.Errors errors =
        MaskedPrediction.loss(ops, student, batch.masks(), encode, targetTokens);
    NDArray pooled = ops.mean(student.encoder().patches(ops, contexts.get(0)), null);
    Objective.Loss loss =
        new Objective.Loss(
            errors.distance(),
            new TreeMap<>(Map.of("prediction", errors.distance(), "cosine", errors.cosine())),
            target.pool(ops, targetTokens, Pooling.MEAN),
            pooled);
    return VicReg.regularise(torch, loss, pooled, student.recipe().vicreg());
  }

  @Override
  public void afterStep(TorchOps ops, double progress) {
    ops.torch()
        .script(
            "averages = $averages\ntorch._foreach_lerp_(averages, $sources, $share)\naverages[0]")
        .with("averages", averages)
        .with("sources", sources)
        .with("share", 1 - momentum.at(progress))
        .run();
  }

  @Override
  public String variableOf(String parameter) {
    return parameter.startsWith(Network.ENCODER + ".")
        ? TARGET + parameter.substring(Network.ENCODER.length())
        : parameter;
  }

  private static String originalOf(Parameter copy) {
    return Network.ENCODER + copy.name().substring(TARGET.length());
  }
}
