package io.jepa4j.trainer.loop;

import ai.djl.ndarray.NDArray;
import io.jepa4j.core.layer.Parameter;
import io.jepa4j.trainer.torch.Torch;
import io.jepa4j.trainer.torch.Variables;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** The gradients of one step, for the parameters that took part in it. */
record Gradients(Map<String, NDArray> byName, double norm) {
  /**
   * Differentiates a loss, and scales the gradients down to a joint norm of {@code clip}, if above
   * 0.
   */
  static Gradients of(Torch torch, Variables variables, NDArray loss, double clip) {
    List<Parameter> learned = variables.learned();
    List<NDArray> all =
        torch.callForList(
            """
            found = annotate(List[Tensor], [])
            for gradient in torch.grad([$0], $1, None, None, False, True):
              if gradient is None:
                found.append(torch.zeros([0]))
              else:
                found.append(gradient.contiguous())
            found
            """,
            loss,
            learned.stream().map(variables::get).toList());
    Map<String, NDArray> byName = new LinkedHashMap<>();
    for (int i = 0; i < all.size(); i++) {
      if (!all.get(i).isEmpty()) {
        byName.put(learned.get(i).name(), all.get(i));
      }
    }
    double norm =
        torch.number(
            torch.call(
                "torch.linalg_vector_norm(torch.stack(torch._foreach_norm($0, 2)))",
                List.copyOf(byName.values())));
    if (clip > 0 && norm > clip) {
      // Not in place: autograd may hand two parameters the same tensor.
      Iterator<NDArray> clipped =
          torch
              .callForList("torch._foreach_mul($0, $1)", List.copyOf(byName.values()), clip / norm)
              .iterator();
      byName.replaceAll((name, unused) -> clipped.next());
    }
    return new Gradients(byName, norm);
  }
}
