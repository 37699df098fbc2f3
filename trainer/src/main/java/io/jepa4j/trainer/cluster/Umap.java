package io.jepa4j.trainer.cluster;

import java.util.Arrays;
import java.util.DoubleSummaryStatistics;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * UMAP (McInnes, Healy and Melville, 2018), for a few thousand points: lays them out in few
 * dimensions so that neighbours stay together. The same points always get the same layout.
 */
public final class Umap {
  private static final int NEIGHBOURS = 15;
  private static final int EPOCHS = 150;
  private static final int REPULSIONS = 5;

  /** Points at distance d in the layout are neighbours with probability 1 / (1 + A·d²). */
  private static final double A = 1;

  private record Edge(int from, int to, double strength) {}

  private Umap() {}

  public static float[][] layout(float[][] points, int dimensions) {
    Random random = new Random(0);
    float[][] layout = projected(points, dimensions, random);
    List<Edge> edges = edges(points);
    for (int epoch = 0; epoch < EPOCHS; epoch++) {
      double rate = 1 - (double) epoch / EPOCHS;
      for (Edge edge : edges) {
        if (random.nextDouble() < edge.strength) {
          float[] point = layout[edge.from];
          double attraction = -2 * A / (1 + A * squared(point, layout[edge.to]));
          move(point, layout[edge.to], attraction, rate);
          move(layout[edge.to], point, attraction, rate);
          for (int i = 0; i < REPULSIONS; i++) {
            float[] other = layout[random.nextInt(layout.length)];
            double squared = squared(point, other);
            move(point, other, 2 / ((0.001 + squared) * (1 + A * squared)), rate);
          }
        }
      }
    }
    return layout;
  }

  /** A random projection to start from, so that groups with no edge between them begin apart. */
  private static float[][] projected(float[][] points, int dimensions, Random random) {
    float[][] layout = new float[points.length][dimensions];
    for (int axis = 0; axis < dimensions && points.length > 0; axis++) {
      double[] direction =
          DoubleStream.generate(random::nextGaussian).limit(points[0].length).toArray();
      double[] along =
          Stream.of(points)
              .mapToDouble(
                  point ->
                      IntStream.range(0, point.length)
                          .mapToDouble(i -> point[i] * direction[i])
                          .sum())
              .toArray();
      DoubleSummaryStatistics range = Arrays.stream(along).summaryStatistics();
      for (int i = 0; i < points.length; i++) {
        layout[i][axis] =
            (float)
                (10 * (along[i] - range.getMin()) / (range.getMax() - range.getMin() + 1e-9)
                    + 0.01 * random.nextGaussian());
      }
    }
    return layout;
  }

  /** The fuzzy union of every point's neighbourhood, in both directions. */
  private static List<Edge> edges(float[][] points) {
    Map<List<Integer>, Double> strengths = new LinkedHashMap<>();
    for (int point = 0; point < points.length && points.length > 1; point++) {
      Neighbours near =
          Neighbours.of(points, point, Math.min(NEIGHBOURS, Math.max(2, points.length / 8)));
      double scale = scale(near);
      for (int rank = 0; rank < near.size(); rank++) {
        for (List<Integer> pair :
            List.of(List.of(point, near.index(rank)), List.of(near.index(rank), point))) {
          strengths.merge(pair, strength(near, rank, scale), (a, b) -> a + b - a * b);
        }
      }
    }
    return strengths.entrySet().stream()
        .map(edge -> new Edge(edge.getKey().get(0), edge.getKey().get(1), edge.getValue()))
        .toList();
  }

  /**
   * The scale at which a point's strengths add up to the logarithm of their number, by bisection.
   */
  private static double scale(Neighbours near) {
    double wanted = Math.log(near.size() + 1) / Math.log(2);
    double low = 1e-9;
    double high = 1e9;
    for (int i = 0; i < 24; i++) {
      double middle = Math.sqrt(low * high);
      if (IntStream.range(0, near.size()).mapToDouble(rank -> strength(near, rank, middle)).sum()
          > wanted) {
        high = middle;
      } else {
        low = middle;
      }
    }
    return high;
  }

  private static double strength(Neighbours near, int rank, double scale) {
    return Math.exp((near.distance(0) - near.distance(rank)) / scale);
  }

  private static double squared(float[] a, float[] b) {
    double distance = Neighbours.distance(a, b);
    return distance * distance;
  }

  private static void move(float[] point, float[] other, double force, double rate) {
    for (int i = 0; i < point.length; i++) {
      point[i] += (float) (rate * Math.max(-4, Math.min(4, force * (point[i] - other[i]))));
    }
  }
}
