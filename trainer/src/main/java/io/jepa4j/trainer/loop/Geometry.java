package io.jepa4j.trainer.loop;

import static java.util.Objects.requireNonNullElse;

import ai.djl.ndarray.NDArray;
import io.jepa4j.trainer.torch.Torch;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * How a batch's embeddings lie in their space. A JEPA can lower its loss by making them all equal,
 * so the loss alone says little.
 */
final class Geometry {
  private static final List<String> NAMES =
      List.of(
          "embedding_norm", "spread", "effective_rank", "correlation", "uniformity", "alignment");

  private static final String MEASURE =
      """
      x = torch.nan_to_num(torch.detach($embeddings).to($float32))
      norms = torch.linalg_vector_norm(x, 2, [1], True).clamp_min(1e-12)
      unit = x / norms
      centred = unit - unit.mean([0])
      singular = torch.linalg_svdvals(centred) + 1e-12
      shares = singular / singular.sum()
      columns = centred / torch.linalg_vector_norm(centred, 2, [0], True).clamp_min(1e-12)
      pairs = torch.matmul(columns.t(), columns).abs()
      measures = torch.stack([
          norms.mean(),
          centred.square().sum([1]).mean().sqrt(),
          (-(shares * shares.log()).sum()).exp(),
          (pairs.sum() - pairs.trace()) / float(pairs.numel() - pairs.size(0)),
          (torch.pdist(unit).square() * -2.).exp().mean().log(),
          (2. - 2. * torch.cosine_similarity(x, torch.detach($partners).to($float32), 1)).mean()])
      measures
      """;

  private Geometry() {}

  /**
   * Uniformity and alignment are Wang and Isola's. Alignment needs partners: another view of each
   * input.
   */
  static Map<String, Double> of(Torch torch, NDArray embeddings, @Nullable NDArray partners) {
    float[] values =
        torch
            .download(
                torch
                    .script(MEASURE)
                    .with("embeddings", embeddings)
                    .with("partners", requireNonNullElse(partners, embeddings))
                    .run())
            .data();
    Map<String, Double> named = new LinkedHashMap<>();
    for (int i = 0; i < values.length - (partners == null ? 1 : 0); i++) {
      named.put(NAMES.get(i), (double) values[i]);
    }
    return named;
  }
}
