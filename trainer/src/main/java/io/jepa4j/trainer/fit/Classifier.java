package io.jepa4j.trainer.fit;

import static java.util.Objects.requireNonNull;

import ai.djl.ndarray.NDArray;
import io.jepa4j.core.network.Encoder;
import io.jepa4j.core.network.Features;
import io.jepa4j.core.network.Head;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.trainer.torch.Torch;
import io.jepa4j.trainer.torch.TorchOps;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** An encoder and one head, with their loss. It takes cached features, or inputs to encode. */
record Classifier(Encoder encoder, Head head, List<String> reads, double diceWeight) {
  /**
   * Cross-entropy, in which a tiny object hardly counts, plus a soft Dice loss, in which each class
   * present counts alike.
   */
  private static final String LOSS =
      """
      logits = $logits.to($float32).flatten(2).transpose(1, 2).flatten(0, 1) if $logits.dim() > 2 else $logits.to($float32)
      truth = $targets.flatten().unsqueeze(1)
      known = (truth >= 0).to($float32)
      wanted = (truth == torch.arange(logits.size(1), device=logits.device)).to($float32)
      logs = torch.log_softmax(logits, 1)
      entropy = -(logs * wanted).sum() / known.sum().clamp_min(1.)
      chances = logs.exp() * known
      sizes = wanted.sum([0])
      dice = 2. * (chances * wanted).sum([0]) / (chances.sum([0]) + sizes + 1e-6)
      present = (sizes > 0).to($float32)
      entropy + $dice_weight * ((1. - dice) * present).sum() / present.sum().clamp_min(1.)
      """;

  /**
   * What the head reads, for [batch, segments, ...]. The tokens of the segments follow one another.
   * The encoder's batch statistics stay as they are.
   */
  Map<String, NDArray> encode(TorchOps ops, Tensor inputs) {
    Map<String, NDArray> features =
        encoder.features(ops.inference(), ops.torch().upload(inputs.mergeFirstAxes()), reads);
    features.keySet().retainAll(reads);
    features.replaceAll(
        (name, all) ->
            ops.torch()
                .script("$tokens.unflatten(0, [-1, $segments]).flatten(1, 2)")
                .with("tokens", all)
                .with("segments", inputs.size(1))
                .run());
    return features;
  }

  /** A batch on the heap, with what the head reads in place of its inputs. */
  Map<String, Tensor> features(TorchOps ops, Map<String, Tensor> batch) {
    Map<String, Tensor> features = new HashMap<>(batch);
    try (Torch.Scope unused = ops.torch().scope()) {
      encode(ops, requireNonNull(features.remove(Features.INPUT)))
          .forEach((name, value) -> features.put(name, ops.torch().download(value)));
    }
    return features;
  }

  NDArray logits(TorchOps ops, Map<String, Tensor> batch) {
    if (batch.keySet().containsAll(reads)) {
      return head.apply(ops, name -> ops.torch().upload(requireNonNull(batch.get(name))));
    }
    Map<String, NDArray> features = encode(ops, requireNonNull(batch.get(Features.INPUT)));
    return head.apply(ops, name -> requireNonNull(features.get(name)));
  }

  NDArray loss(TorchOps ops, NDArray logits, Map<String, Tensor> batch) {
    return ops.torch()
        .script(LOSS)
        .with("logits", logits)
        .with("targets", ops.torch().upload(requireNonNull(batch.get(FeatureCache.TARGET))))
        .with("dice_weight", diceWeight)
        .run();
  }
}
