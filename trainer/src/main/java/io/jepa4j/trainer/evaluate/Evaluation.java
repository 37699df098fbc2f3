package io.jepa4j.trainer.evaluate;

import static java.util.Objects.requireNonNull;

import ai.djl.ndarray.NDArray;
import io.jepa4j.core.bundle.Bundle;
import io.jepa4j.core.bundle.Graphs;
import io.jepa4j.core.device.Device;
import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.layer.Parameters;
import io.jepa4j.core.network.Encoder;
import io.jepa4j.core.network.Network;
import io.jepa4j.core.network.Pooling;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.core.video.Sampling;
import io.jepa4j.export.progress.Progress;
import io.jepa4j.inference.runtime.Session;
import io.jepa4j.trainer.data.Excerpts;
import io.jepa4j.trainer.data.Unreadable;
import io.jepa4j.trainer.labels.LabelledFiles;
import io.jepa4j.trainer.torch.Torch;
import io.jepa4j.trainer.torch.TorchOps;
import io.jepa4j.trainer.torch.Variables;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Scores a bundle's encoder, as it is served, beside two baselines. Each file is decoded once, and
 * the features of a video are the mean over its segments and views.
 */
public final class Evaluation {
  private static final int BATCH_TOKENS = 4096;

  /** The test accuracies of one kind of features, from 0 to 1. */
  public record Accuracy(double knn, double linear) {
    private List<String> row(String name) {
      return List.of(name, HeadScores.percent(knn), HeadScores.percent(linear));
    }
  }

  /** The accuracies of the model, of its network with untrained weights, and of 8×8 pixels. */
  public record Result(
      int train, int test, int classes, Accuracy model, Accuracy untrained, Accuracy pixels) {
    public List<List<String>> table() {
      return List.of(
          List.of("features", "k-NN", "linear"),
          model.row("model"),
          untrained.row("untrained"),
          pixels.row("8x8 pixels"));
    }

    /** As a manifest holds them. */
    public Map<String, Double> scores() {
      return Map.of(
          "knn_accuracy",
          model.knn(),
          "linear_accuracy",
          model.linear(),
          "untrained_knn_accuracy",
          untrained.knn(),
          "untrained_linear_accuracy",
          untrained.linear(),
          "pixels_knn_accuracy",
          pixels.knn(),
          "pixels_linear_accuracy",
          pixels.linear());
    }
  }

  private record Example(Tensor input, int label) {}

  private final Torch torch;
  private final Bundle bundle;
  private final double maxUnreadable;
  private final Encoder encoder;
  private final TorchOps untrained;

  public Evaluation(Torch torch, Bundle bundle, double maxUnreadable) {
    this.maxUnreadable = maxUnreadable;
    this.torch = torch;
    this.bundle = bundle;
    Network network = bundle.manifest().network();
    encoder = network.encoder();
    Parameters parameters = network.parameters().child(Network.ENCODER);
    Variables variables = new Variables(torch);
    variables.addFrozen(parameters, bundle.checkpoint().untrained().weights());
    untrained = TorchOps.exact(torch, variables);
  }

  public Result run(LabelledFiles train, LabelledFiles test, Sampling sampling) {
    Excerpts excerpts =
        Excerpts.of(
            bundle.manifest().preprocessing(),
            Stream.concat(train.files().stream(), test.files().stream()).toList(),
            sampling);
    List<String> classes = LabelledFiles.classes(train, test);
    bundle.verify();
    Device device =
        torch.device().type() == Device.Type.CPU ? Device.CPU : Session.resolve(torch.device());
    try (Session session =
        Session.open(
            bundle.file(Graphs.ENCODER), device, Runtime.getRuntime().availableProcessors())) {
      List<Probes.Split> fitted =
          features(session, excerpts, share(train), classes, "Embedding train");
      List<Probes.Split> scored =
          features(session, excerpts, share(test), classes, "Embedding test");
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
          accuracies.get(2));
    }
  }

  private LabelledFiles share(LabelledFiles all) {
    if (all.files().size() < torch.ranks().size()) {
      throw Jepa4jException.Kind.INVALID.because(
          "there are %d inputs for %d ranks. Use fewer ranks.",
          all.files().size(), torch.ranks().size());
    }
    return all.select(Arrays.stream(torch.ranks().share(all.files().size())).boxed().toList());
  }

  /** The model's features, the untrained network's and the pixels'. */
  private List<Probes.Split> features(
      Session session, Excerpts excerpts, LabelledFiles data, List<String> classes, String task) {
    int count = data.files().size();
    int batchSize =
        Math.max(1, Math.max(2, BATCH_TOKENS / encoder.grid().tokens()) / excerpts.count());
    Unreadable unreadable = new Unreadable(count, maxUnreadable);
    List<List<NDArray>> kinds = List.of(new ArrayList<>(), new ArrayList<>(), new ArrayList<>());
    IntStream.Builder labels = IntStream.builder();
    try (Progress progress = new Progress(task, 0, count, "files")) {
      for (int from = 0; from < count; from += batchSize) {
        List<Example> examples =
            IntStream.range(from, Math.min(count, from + batchSize))
                .parallel()
                .mapToObj(
                    i ->
                        unreadable
                            .attempt(data.files().get(i), excerpts::read)
                            .map(
                                input ->
                                    new Example(
                                        input,
                                        Collections.binarySearch(classes, data.labels().get(i)))))
                .flatMap(Optional::stream)
                .toList();
        if (!examples.isEmpty()) {
          examples.forEach(example -> labels.add(example.label()));
          embed(
              session,
              Tensor.stack(examples.stream().map(Example::input).toList()).mergeFirstAxes(),
              kinds);
        }
        progress.update(from + (long) batchSize, "");
      }
    }
    NDArray numbers = torch.gather(torch.upload(Tensor.indices(labels.build().toArray())));
    return kinds.stream()
        .map(
            parts ->
                new Probes.Split(
                    torch.gather(
                        torch.call(
                            "torch.cat($0).unflatten(0, [-1, $1]).mean([1])",
                            parts,
                            excerpts.count())),
                    numbers))
        .toList();
  }

  private void embed(Session session, Tensor batch, List<List<NDArray>> kinds) {
    Pooling pooling = encoder.spec().poolings().get(0);
    Tensor served =
        requireNonNull(
            session.run(Map.of(Graphs.INPUT, batch), Set.of(pooling.key())).get(pooling.key()));
    kinds.get(0).add(torch.upload(served));
    try (NDArray input = torch.upload(batch)) {
      kinds
          .get(1)
          .add(
              torch.withoutGradients(
                  () ->
                      torch.call(
                          "$0.clone()",
                          encoder.pool(untrained, encoder.apply(untrained, input), pooling))));
      kinds
          .get(2)
          .add(
              torch.call("torch.adaptive_avg_pool2d($0.flatten(1, -3), [8, 8]).flatten(1)", input));
    }
  }
}
