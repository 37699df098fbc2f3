package io.jepa4j.trainer.evaluate;

import static io.jepa4j.core.error.Jepa4jException.Kind.INVALID;
import static io.jepa4j.trainer.message.Messages.percent;

import ai.djl.ndarray.NDArray;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.jepa4j.core.bundle.Bundle;
import io.jepa4j.core.bundle.Graphs;
import io.jepa4j.core.device.Device;
import io.jepa4j.core.network.Encoder;
import io.jepa4j.core.network.Network;
import io.jepa4j.core.storage.Json;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.export.progress.Progress;
import io.jepa4j.inference.runtime.Session;
import io.jepa4j.trainer.data.ExampleReader;
import io.jepa4j.trainer.data.Indices;
import io.jepa4j.trainer.data.Unreadable;
import io.jepa4j.trainer.labels.LabelledFiles;
import io.jepa4j.trainer.torch.Torch;
import io.jepa4j.trainer.torch.TorchOps;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;

/**
 * Scores a bundle's encoder, as it is served, beside two baselines. Each input is decoded once, and
 * its features are the mean over its segments and views.
 */
public final class Evaluation {
  private static final int BATCH_TOKENS = 4096;

  /** The test accuracies of one kind of features, from 0 to 1. */
  public record Accuracy(double knn, double linear) {
    private List<String> row(String name) {
      return List.of(name, percent(knn), percent(linear));
    }
  }

  /**
   * The accuracies of the model, of its network with untrained weights, and of the modality's
   * baseline.
   */
  public record Result(
      int train,
      int test,
      int classes,
      Accuracy model,
      Accuracy untrained,
      Baseline baseline,
      Accuracy simple) {
    public List<List<String>> table() {
      return List.of(
          List.of("features", "k-NN", "linear"),
          model.row("model"),
          untrained.row("untrained"),
          simple.row(baseline.title()));
    }

    /** As a manifest holds them. */
    public Map<String, Double> scores() {
      Map<String, Double> scores = new HashMap<>();
      Map.of("", model, "untrained_", untrained, baseline.key() + "_", simple)
          .forEach(
              (prefix, accuracy) -> {
                scores.put(prefix + "knn_accuracy", accuracy.knn());
                scores.put(prefix + "linear_accuracy", accuracy.linear());
              });
      return scores;
    }

    public ObjectNode json() {
      return Json.MAPPER
          .createObjectNode()
          .put("train", train)
          .put("test", test)
          .put("classes", classes)
          .putPOJO("model", Json.MAPPER.valueToTree(model))
          .putPOJO("untrained", Json.MAPPER.valueToTree(untrained))
          .putPOJO(baseline.key(), Json.MAPPER.valueToTree(simple));
    }
  }

  private record Example(Tensor segments, int label) {}

  private final Torch torch;
  private final Bundle bundle;
  private final Baseline baseline;
  private final double maxUnreadable;
  private final Encoder encoder;
  private final TorchOps untrained;

  public Evaluation(Torch torch, Bundle bundle, Baseline baseline, double maxUnreadable) {
    this.maxUnreadable = maxUnreadable;
    this.torch = torch;
    this.bundle = bundle;
    this.baseline = baseline;
    Network network = bundle.manifest().network();
    encoder = network.encoder();
    untrained =
        TorchOps.frozen(
            torch,
            network.parameters().child(Network.ENCODER),
            bundle.checkpoint().untrained().weights());
  }

  public Result run(LabelledFiles train, LabelledFiles test, ExampleReader reader) {
    List<String> classes = LabelledFiles.classes(train, test);
    bundle.verify();
    Device device =
        torch.device().type() == Device.Type.CPU ? Device.CPU : Session.resolve(torch.device());
    try (Session session =
        Session.open(
            bundle.file(Graphs.ENCODER), device, Runtime.getRuntime().availableProcessors())) {
      List<Probes.Split> fitted =
          features(session, reader, share(train), classes, "Embedding train");
      List<Probes.Split> scored = features(session, reader, share(test), classes, "Embedding test");
      List<Accuracy> accuracies = new ArrayList<>();
      for (int kind = 0; kind < fitted.size(); kind++) {
        try (Torch.Scope unused = torch.scope()) {
          Probes probes = new Probes(torch, fitted.get(kind), scored.get(kind), classes.size());
          accuracies.add(new Accuracy(probes.nearestNeighbours(), probes.linear()));
        }
      }
      return new Result(
          fitted.get(0).size(),
          scored.get(0).size(),
          classes.size(),
          accuracies.get(0),
          accuracies.get(1),
          baseline,
          baseline instanceof Baseline.OfFiles own
              ? own.score().apply(train, test)
              : accuracies.get(2));
    }
  }

  private LabelledFiles share(LabelledFiles all) {
    if (all.files().size() < torch.ranks().size()) {
      throw INVALID.because(
          "there are %d inputs for %d ranks. Use fewer ranks.",
          all.files().size(), torch.ranks().size());
    }
    return all.select(torch.ranks().shareOf(all.files().size()));
  }

  /** The model's features, the untrained network's, and the baseline's if it has any. */
  private List<Probes.Split> features(
      Session session,
      ExampleReader reader,
      LabelledFiles data,
      List<String> classes,
      String task) {
    int count = data.files().size();
    int batchSize =
        Math.max(
            1,
            Math.max(2, BATCH_TOKENS / encoder.grid().tokens())
                / reader.sampling().segments()
                / reader.sampling().views());
    Unreadable unreadable = new Unreadable(count, maxUnreadable);
    List<List<NDArray>> batches = new ArrayList<>();
    IntStream.Builder labels = IntStream.builder();
    try (Progress progress = new Progress(task, 0, count, "inputs")) {
      for (int[] indices : Indices.batches(count, batchSize)) {
        List<Example> examples =
            Arrays.stream(indices)
                .parallel()
                .mapToObj(
                    i ->
                        unreadable.attempt(
                            data.files().get(i), file -> read(reader, data, i, classes)))
                .flatMap(Optional::stream)
                .toList();
        if (!examples.isEmpty()) {
          examples.forEach(example -> labels.add(example.label()));
          batches.add(embed(session, examples.stream().map(Example::segments).toList()));
        }
        progress.update(indices[indices.length - 1] + 1L, "");
      }
    }
    NDArray numbers = torch.gather(torch.upload(Tensor.indices(labels.build().toArray())));
    return IntStream.range(0, batches.get(0).size())
        .mapToObj(
            kind -> torch.math().concat(batches.stream().map(batch -> batch.get(kind)).toList()))
        .map(features -> new Probes.Split(torch.gather(features), numbers))
        .toList();
  }

  private static Example read(
      ExampleReader reader, LabelledFiles data, int index, List<String> classes) {
    return new Example(
        reader.read(data.files().get(index), data.contents().get(index)),
        Collections.binarySearch(classes, data.labels().get(index)));
  }

  /** Each kind of features, as [inputs, width]. */
  private List<NDArray> embed(Session session, List<Tensor> inputs) {
    List<Tensor> segments =
        inputs.stream()
            .flatMap(input -> IntStream.range(0, input.size(0)).mapToObj(input::row))
            .toList();
    Tensor means = Tensor.zeros(inputs.size(), segments.size());
    for (int i = 0, at = 0; i < inputs.size(); i++, at += segments.size()) {
      int own = inputs.get(i).size(0);
      Arrays.fill(means.data(), at, at + own, 1f / own);
      at += own;
    }
    Tensor batch = Tensor.stackPadded(segments);
    String pooling = encoder.spec().poolings().get(0).key();
    try (Torch.Scope scope = torch.scope()) {
      NDArray input = torch.upload(batch);
      List<NDArray> kinds = new ArrayList<>();
      kinds.add(
          torch.upload(
              Objects.requireNonNull(
                  session.run(Map.of(Graphs.INPUT, batch), Set.of(pooling)).get(pooling))));
      kinds.add(encoder.vectors(untrained, input));
      if (baseline instanceof Baseline.OfInputs plain) {
        kinds.add(torch.script(plain.script()).with("input", input).run());
      }
      return kinds.stream()
          .map(each -> scope.keep(torch.math().matmul(torch.upload(means), each)))
          .toList();
    }
  }
}
