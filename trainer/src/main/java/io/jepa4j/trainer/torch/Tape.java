package io.jepa4j.trainer.torch;

import ai.djl.ndarray.NDArray;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Differentiates through steps that need the other ranks on the way back. libtorch cannot call into
 * Java during a backward pass, so the graph is cut at each such step, and the pieces are
 * differentiated one by one from the last. Without cuts this is one ordinary backward pass.
 */
public final class Tape {
  private static final String BACKWARD =
      """
      found = annotate(List[Tensor], [])
      for gradient in torch.grad([$0], $1, annotate(List[Optional[Tensor]], [$2]), $3, False, True):
        if gradient is None:
          found.append(torch.zeros([0]))
        else:
          found.append(gradient)
      found
      """;

  /**
   * {@code onward} turns the gradient of the leaf into that of the source; {@code held} is what it
   * needs for that.
   */
  private record Cut(
      NDArray source, NDArray leaf, UnaryOperator<NDArray> onward, List<NDArray> held) {}

  private final Torch torch;
  private final List<Cut> cuts = new ArrayList<>();

  Tape(Torch torch) {
    this.torch = torch;
  }

  /** A tensor of the same value to go on with. */
  NDArray cut(NDArray source, List<NDArray> held, UnaryOperator<NDArray> onward) {
    NDArray leaf = torch.call("torch.detach($0)", source);
    leaf.setRequiresGradient(true);
    List<NDArray> all =
        Stream.concat(held.stream(), Stream.of(source, leaf)).map(torch::lasting).toList();
    cuts.add(new Cut(source, leaf, onward, all));
    return leaf;
  }

  /** The gradients of {@code scale · loss}, by name, for the tensors that took part in it. */
  public Map<String, NDArray> gradients(NDArray loss, double scale, Map<String, NDArray> wanted) {
    List<NDArray> inputs =
        Stream.concat(wanted.values().stream(), cuts.stream().map(Cut::leaf)).toList();
    @Nullable NDArray[] sums = new NDArray[inputs.size()];
    try {
      accumulate(loss, torch.call("torch.full_like($0, $1)", loss, scale), inputs, sums);
      for (int i = cuts.size() - 1; i >= 0; i--) {
        NDArray upstream = sums[wanted.size() + i];
        if (upstream != null) {
          accumulate(cuts.get(i).source(), cuts.get(i).onward().apply(upstream), inputs, sums);
        }
      }
    } finally {
      cuts.forEach(cut -> cut.held().forEach(NDArray::close));
      cuts.clear();
    }
    Map<String, NDArray> byName = new LinkedHashMap<>();
    int index = 0;
    for (String name : wanted.keySet()) {
      NDArray sum = sums[index++];
      if (sum != null) {
        byName.put(name, sum);
      }
    }
    return byName;
  }

  private void accumulate(
      NDArray root, NDArray seed, List<NDArray> inputs, @Nullable NDArray[] sums) {
    List<NDArray> found =
        torch.callForList(BACKWARD, root, inputs, seed, cuts.isEmpty() ? "False" : "True");
    for (int i = 0; i < sums.length; i++) {
      NDArray before = sums[i];
      if (!found.get(i).isEmpty()) {
        sums[i] = before == null ? found.get(i) : torch.call("$0 + $1", before, found.get(i));
      }
    }
  }
}
