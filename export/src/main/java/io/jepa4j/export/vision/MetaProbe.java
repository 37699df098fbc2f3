package io.jepa4j.export.vision;

import static io.jepa4j.core.error.Jepa4jException.Kind.INVALID;
import static io.jepa4j.core.error.Jepa4jException.Kind.UNSUITABLE;
import static java.util.Objects.requireNonNullElse;

import io.jepa4j.core.bundle.Checkpoint;
import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.layer.Activation;
import io.jepa4j.core.layer.Transformer;
import io.jepa4j.core.network.Architecture;
import io.jepa4j.core.network.AttentiveProbe;
import io.jepa4j.core.network.Encoder;
import io.jepa4j.core.network.Network;
import io.jepa4j.core.network.PatchStem;
import io.jepa4j.core.network.Positions;
import io.jepa4j.core.table.TextFile;
import io.jepa4j.core.tensor.Weights;
import io.jepa4j.export.family.BlockLayout;
import io.jepa4j.export.family.ImportOptions;
import io.jepa4j.export.family.Renaming;
import io.jepa4j.export.family.WeightFiles;
import io.jepa4j.export.pickle.TorchFile;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** One of Meta's attentive probes, which come in files of their own. */
final class MetaProbe {
  /** PyTorch's default, which the probes keep where the encoders do not. */
  private static final double EPSILON = 1e-5;

  private static final int VJEPA2_HEADS = 16;
  private static final String HEAD = "probe";

  private MetaProbe() {}

  /** The model with the probe of {@code --probe} as one more head, if that was given. */
  static Checkpoint attach(Checkpoint model, ImportOptions options) {
    Path file = options.probe;
    if (file == null) {
      if (options.labels != null || options.probeHeads != null || !options.probeBlocks.isEmpty()) {
        throw INVALID.because(
            "--labels, --probe-heads and --probe-blocks describe a probe. Give its file with"
                + " --probe.");
      }
      return model;
    }
    TorchFile torch = WeightFiles.isTorch(file) ? TorchFile.open(file) : null;
    Weights stored =
        Optional.ofNullable(torch)
            .flatMap(
                opened ->
                    opened.stateDict("classifier").or(() -> opened.stateDict("classifiers", "0")))
            .orElseThrow(
                () ->
                    UNSUITABLE.because(
                        "%s: it holds no classifier. Give --probe one of V-JEPA's probe files.",
                        file));
    Renaming probe = new Renaming(stored).within(Network.headPrefix(HEAD) + ".", "");
    Architecture architecture = model.architecture();
    try {
      AttentiveProbe.Spec spec = rename(probe, architecture.encoder(), options);
      Optional<PublishedEvaluation> published = evaluation(model, spec.labels().size());
      return new Checkpoint(
          architecture.withHead(
              HEAD,
              published
                  .map(
                      known ->
                          new AttentiveProbe.Spec(
                              spec.transformer(),
                              spec.blocks(),
                              spec.labels(),
                              known.sampling(),
                              known.timing()))
                  .orElse(spec)),
          model.preprocessing(),
          Weights.union(List.of(model.weights(), probe.weights())),
          model.card().withSentence(published.map(PublishedEvaluation::sentence).orElse("")));
    } catch (Jepa4jException e) {
      throw e.at(file);
    }
  }

  private static Optional<PublishedEvaluation> evaluation(Checkpoint model, int classes) {
    Encoder.Spec encoder = model.architecture().encoder();
    if (!(encoder.stem() instanceof PatchStem.Spec stem) || stem.patch().size() != 3) {
      return Optional.empty();
    }
    return encoder.positions().scheme() == Positions.Scheme.ROTARY
        ? PublishedEvaluation.ofVjepa2(classes, encoder.width())
        : PublishedEvaluation.ofVjepa(classes, model.preprocessing().shape()[1]);
  }

  private static AttentiveProbe.Spec rename(
      Renaming probe, Encoder.Spec encoder, ImportOptions options) {
    Renaming pooler = probe.within("", "pooler.");
    Renaming cross = pooler.within("cross.", "cross_attention_block.");
    int[] mlp = cross.shape("mlp.fc2.weight", 2);
    if (mlp[0] != encoder.width()) {
      throw INVALID.because(
          "the probe is for an encoder of width %d, and this one has %d. Give the probe of this"
              + " model.",
          mlp[0], encoder.width());
    }
    // V-JEPA 1 stores an output projection, and its published probes were trained without applying
    // it.
    boolean first = cross.has("xattn.proj.weight");
    boolean deep = pooler.has("blocks.0.norm1.weight");
    if (first && deep) {
      throw UNSUITABLE.because(
          "it is a V-JEPA 1 probe of more than one block, which is not implemented. Give one of"
              + " depth 1.");
    }
    pooler.copy("query", "query_tokens");
    cross.norm("norm1", "norm1");
    cross.norm("norm2", "norm2");
    cross.linear("q", "xattn.q");
    cross.linear("kv", "xattn.kv");
    cross.linear("mlp.fc1", "mlp.fc1");
    cross.linear("mlp.fc2", "mlp.fc2");
    probe.linear("linear", "linear");
    int heads =
        requireNonNullElse(
            options.probeHeads, first ? encoder.transformer().heads() : VJEPA2_HEADS);
    Transformer.Spec transformer =
        deep
            ? BlockLayout.META.rename(pooler, "blocks.", heads, Activation.GELU, EPSILON)
            : new Transformer.Spec(
                mlp[0], 0, heads, mlp[1], Activation.GELU, false, false, EPSILON);
    int classes = probe.shape("linear.weight", 2)[0];
    if (deep && classes == 48 && options.probeBlocks.isEmpty()) {
      throw INVALID.because(
          "Meta's Diving48 probes read four blocks, which the file does not name. Give"
              + " --probe-blocks: 17,19,21,23 for ViT-L, or 24,29,34,39 for ViT-g.");
    }
    return new AttentiveProbe.Spec(
        transformer, options.probeBlocks, labels(options.labels, classes));
  }

  private static List<String> labels(@Nullable Path file, int classes) {
    if (file == null) {
      return IntStream.range(0, classes).mapToObj(Integer::toString).toList();
    }
    List<String> labels =
        TextFile.read(file).lines().map(String::strip).filter(line -> !line.isEmpty()).toList();
    if (labels.size() != classes) {
      throw INVALID.because(
          "it has %d classes, and %s names %d. Give one name per line, in the order of their"
              + " numbers.",
          classes, file, labels.size());
    }
    return labels;
  }
}
