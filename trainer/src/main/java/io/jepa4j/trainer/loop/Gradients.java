package io.jepa4j.trainer.loop;

import static java.util.Objects.requireNonNull;

import ai.djl.ndarray.NDArray;
import io.jepa4j.trainer.torch.Torch;
import io.jepa4j.trainer.torch.Variables;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** The gradients of one step, for the parameters that took part in it. */
record Gradients(Torch torch, Map<String, NDArray> byName) {
  /**
   * About 25 MB: large enough to hide the latency of a reduction, and small beside a GPU's memory.
   */
  private static final long BUCKET_NUMBERS = 6_500_000;

  /** Differentiates {@code scale · loss}. */
  static Gradients of(Torch torch, Variables variables, NDArray loss, double scale) {
    Map<String, NDArray> learned = new LinkedHashMap<>();
    variables
        .learned()
        .forEach(parameter -> learned.put(parameter.name(), variables.get(parameter)));
    Gradients found = new Gradients(torch, torch.tape().gradients(loss, scale, learned));
    // The fused optimisers need the layout of the parameters.
    return found.with(
        torch
            .script("[gradient.contiguous() for gradient in $gradients]")
            .with("gradients", found.tensors())
            .runForList());
  }

  List<NDArray> tensors() {
    return List.copyOf(byName.values());
  }

  Gradients plus(Gradients other) {
    Map<String, NDArray> sum = new LinkedHashMap<>(byName);
    other.byName.forEach(
        (name, gradient) -> sum.merge(name, gradient, (a, b) -> torch.math().add(a, b)));
    return new Gradients(torch, sum);
  }

  /** Frees the tensors that a later sum no longer uses. */
  void closeAllBut(Gradients later) {
    byName.forEach(
        (name, gradient) -> {
          if (gradient.getUid().equals(requireNonNull(later.byName.get(name)).getUid())) {
            return;
          }
          gradient.close();
        });
  }

  /** Scales copies, since autograd may hand two parameters the same tensor. */
  Gradients times(double factor) {
    return factor == 1
        ? this
        : with(
            torch
                .script("torch._foreach_mul($gradients, $factor)")
                .with("gradients", tensors())
                .with("factor", factor)
                .runForList());
  }

  Gradients meanOverRanks() {
    if (torch.ranks().size() == 1) {
      return this;
    }
    List<NDArray> all = tensors();
    List<NDArray> means = new ArrayList<>();
    for (int from = 0, to = 0; from < all.size(); from = to) {
      for (long numbers = 0; to < all.size() && numbers < BUCKET_NUMBERS; to++) {
        numbers += all.get(to).size();
      }
      List<NDArray> bucket = all.subList(from, to);
      try (NDArray flat =
          torch.script("torch.flatten_dense_tensors($bucket)").with("bucket", bucket).run()) {
        means.addAll(
            torch
                .script("torch.unflatten_dense_tensors($flat, $bucket)")
                .with("flat", torch.meanOverRanks(flat))
                .with("bucket", bucket)
                .runForList());
      }
    }
    return with(means);
  }

  double norm() {
    return torch.math().norm(tensors());
  }

  private Gradients with(List<NDArray> values) {
    Iterator<NDArray> next = values.iterator();
    Map<String, NDArray> changed = new LinkedHashMap<>(byName);
    changed.replaceAll((name, unused) -> next.next());
    return new Gradients(torch, changed);
  }
}
