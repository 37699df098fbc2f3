package io.jepa4j.inference.cells;

import io.jepa4j.core.bundle.Manifest;
import io.jepa4j.core.cells.ExpressionPreprocessing;
import io.jepa4j.core.cells.GeneIndex;
import io.jepa4j.core.cells.Perturbation;
import io.jepa4j.core.cells.PerturbationHead;
import io.jepa4j.core.input.DecodedInput;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.core.tensor.Vectors;
import io.jepa4j.inference.engine.InputContext;
import io.jepa4j.inference.engine.QueryPlan;
import io.jepa4j.inference.model.Perturbed;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;

/** The plan that perturbs a cell. */
public record Perturbing(
    String head,
    List<String> reads,
    List<String> genes,
    Map<String, Tensor> conditions,
    List<String> unseen,
    boolean normalize)
    implements QueryPlan<Perturbed> {
  public static Perturbing of(
      Manifest manifest, String head, Perturbation perturbation, boolean normalize) {
    PerturbationHead.Spec spec =
        (PerturbationHead.Spec) Objects.requireNonNull(manifest.architecture().heads().get(head));
    GeneIndex genes = ((ExpressionPreprocessing) manifest.preprocessing()).genes();
    PerturbationHead.Vocabulary vocabulary = new PerturbationHead.Vocabulary(spec, genes);
    return new Perturbing(
        head,
        spec.reads(manifest.architecture().encoder()),
        genes.genes(),
        vocabulary.conditions(perturbation),
        vocabulary.unseen(perturbation),
        normalize);
  }

  @Override
  public CompletableFuture<Perturbed> start(InputContext context, DecodedInput decoded) {
    List<String> missing = ((ExpressionPreprocessing.Expression) decoded).missing();
    // In a reply, a gene's name takes about the room of two numbers.
    context.reserve(3L * genes.size() + 2L * missing.size());
    return context.encode(
        decoded.input(),
        reads,
        features -> {
          Map<String, Tensor> inputs = new HashMap<>(features);
          inputs.putAll(conditions);
          return answer(context.engine().head(head, inputs).data(), missing);
        });
  }

  private Perturbed answer(float[] output, List<String> missing) {
    int width = output.length - genes.size();
    float[] embedding = Arrays.copyOf(output, width);
    Map<String, Float> change = new LinkedHashMap<>();
    IntStream.range(0, genes.size())
        .boxed()
        .sorted(Comparator.comparingDouble(gene -> -Math.abs(output[width + gene])))
        .forEach(gene -> change.put(genes.get(gene), output[width + gene]));
    return new Perturbed(
        normalize ? Vectors.normalize(embedding) : embedding,
        Collections.unmodifiableMap(change),
        missing,
        unseen);
  }
}
