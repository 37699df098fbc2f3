package io.jepa4j.trainer.logs;

import io.jepa4j.core.bundle.Bundle;
import io.jepa4j.core.bundle.Checkpoint;
import io.jepa4j.core.device.Device;
import io.jepa4j.core.logs.Event;
import io.jepa4j.core.logs.Windows;
import io.jepa4j.core.network.NearestCentre;
import io.jepa4j.core.tensor.Vectors;
import io.jepa4j.core.tensor.Weights;
import io.jepa4j.trainer.cluster.Hdbscan;
import io.jepa4j.trainer.cluster.Umap;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/**
 * Finds the clusters of a log, and stores them in a model as a head.
 *
 * <p>HDBSCAN runs on each message's windows alone. Lines of different messages are far apart
 * anyway, and this way the cost grows with the number of messages, not with its square. A message
 * that is too rare to split is one cluster: as noise, its lines would go to the nearest centre of
 * another message.
 */
public final class Centres {
  public static final String HEAD = "cluster";

  private static final int MAX_MESSAGES = 2000;
  private static final int MAX_WINDOWS_EACH = 1500;

  /**
   * Windows that are nearer than this, on the unit sphere, differ only some five events back or
   * more.
   */
  private static final double MIN_RESOLUTION = 0.03;

  /**
   * A line is in no cluster if it is farther from every centre than one message is from itself in
   * another setting.
   */
  private static final double MIN_COSINE = 0.8;

  private record Centre(float[] direction, double lines) {}

  private Centres() {}

  public static boolean heldBy(Bundle model) {
    return model.manifest().architecture().heads().get(HEAD) instanceof NearestCentre.Spec;
  }

  /** The model, with a head for the clusters of these windows. The largest is number 0. */
  public static Checkpoint addTo(
      Bundle model, Device device, Windows windows, LogSettings settings) {
    List<List<Integer>> messages = messages(windows);
    List<Centre> centres = new ArrayList<>();
    try (WindowRunner runner = new WindowRunner(model, device, windows)) {
      for (List<Integer> message : messages.stream().limit(MAX_MESSAGES).toList()) {
        int[] commonest =
            message.stream()
                .sorted(Comparator.comparingInt(window -> -windows.count(window)))
                .limit(MAX_WINDOWS_EACH)
                .mapToInt(window -> window)
                .toArray();
        centres.addAll(
            find(
                runner.directions(commonest),
                Arrays.stream(commonest).mapToDouble(windows::count).toArray(),
                settings));
      }
    }
    centres.sort(Comparator.comparingDouble(centre -> -centre.lines));
    Checkpoint bare = model.checkpoint();
    return new Checkpoint(
        bare.architecture().withHead(HEAD, new NearestCentre.Spec(centres.size())),
        bare.preprocessing(),
        Weights.union(
            List.of(
                bare.weights(),
                NearestCentre.weights(
                    HEAD, centres.stream().map(Centre::direction).toList(), MIN_COSINE))),
        bare.card());
  }

  /** The windows of each template, the one with most lines first. */
  private static List<List<Integer>> messages(Windows windows) {
    Map<String, List<Integer>> byTemplate = new LinkedHashMap<>();
    for (int window = 0; window < windows.size(); window++) {
      Event event = windows.event(window, 0);
      if (event != null) {
        byTemplate.computeIfAbsent(event.template(), unused -> new ArrayList<>()).add(window);
      }
    }
    return byTemplate.values().stream()
        .map(own -> Map.entry(lines(windows, own), own))
        .sorted(Comparator.comparingLong(entry -> -entry.getKey()))
        .map(Map.Entry::getValue)
        .toList();
  }

  private static long lines(Windows windows, List<Integer> some) {
    return some.stream().mapToLong(windows::count).sum();
  }

  private static List<Centre> find(float[][] points, double[] weights, LogSettings settings) {
    boolean mapped = settings.umapDimensions() > 0;
    Hdbscan.Result found =
        new Hdbscan(settings.minClusterSize(), settings.resolution(), MIN_RESOLUTION)
            .cluster(mapped ? Umap.layout(points, settings.umapDimensions()) : points, weights);
    float[][] sums = new float[found.clusters()][points[0].length];
    double[] lines = new double[found.clusters()];
    for (int point = 0; point < points.length; point++) {
      int cluster = found.labels()[point];
      if (cluster != Hdbscan.NOISE) {
        lines[cluster] += weights[point];
        for (int i = 0; i < points[point].length; i++) {
          sums[cluster][i] += (float) (weights[point] * points[point][i]);
        }
      }
    }
    return IntStream.range(0, sums.length)
        .mapToObj(cluster -> new Centre(Vectors.normalize(sums[cluster]), lines[cluster]))
        .toList();
  }
}
