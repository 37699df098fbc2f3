package io.jepa4j.trainer.cluster;

import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.Deque;
import java.util.List;
import java.util.stream.IntStream;

/**
 * HDBSCAN (Campello, Moulavi and Sander, 2013) for points that stand for many equal ones.
 *
 * <p>Tribuo's takes no weights, and equal points are infinitely dense to it, so that every repeated
 * window of a log would be a cluster. Here distances below a resolution count as that resolution.
 * All the points together may be one cluster.
 *
 * @param minWeight the weight of the smallest cluster, and of the neighbourhood that sets a point's
 *     density
 * @param relativeResolution the resolution, as a share of the distance between the two most distant
 *     clusters
 * @param minResolution its lower bound
 */
public record Hdbscan(double minWeight, double relativeResolution, double minResolution) {
  public static final int NOISE = -1;

  private static final double BULK = 0.05;

  /** The cluster of each point, numbered from 0. */
  @SuppressWarnings("ArrayRecordComponent")
  public record Result(int[] labels, int clusters) {}

  /** A node of the single-linkage tree: one point, or two nodes that join at a distance. */
  private record Node(List<Node> parts, int point, double weight, double distance) {}

  private record Choice(double stability, List<Node> clusters) {}

  /** Takes time in the square of the number of points, and memory in proportion to it. */
  public Result cluster(float[][] points, double[] weights) {
    Node root = tree(points, weights);
    double gap = widestGap(root);
    double resolution = Math.max(minResolution, relativeResolution * gap);
    // The root counts as a cluster only if it has no child clusters.
    List<Node> clusters = choose(root, 1 / Math.max(gap, resolution), resolution).clusters;
    int[] labels = new int[points.length];
    Arrays.fill(labels, NOISE);
    for (int i = 0; i < clusters.size(); i++) {
      label(clusters.get(i), i, labels);
    }
    return new Result(labels, clusters.size());
  }

  /**
   * The distance at which the bulk of the points first splits. A few far-off points must not blur
   * the rest.
   */
  private double widestGap(Node root) {
    double bulk = Math.max(minWeight, BULK * root.weight);
    Node node = root;
    while (heavy(node, bulk).size() == 1) {
      node = heavy(node, bulk).get(0);
    }
    return heavy(node, bulk).size() == 2 ? node.distance : root.distance;
  }

  /**
   * The most stable clusters within one that appears at a density, which may be that one itself.
   */
  private Choice choose(Node cluster, double birth, double resolution) {
    double stability = 0;
    Node node = cluster;
    while (true) {
      double density = 1 / Math.max(node.distance, resolution);
      List<Node> large = heavy(node, minWeight);
      if (large.size() == 1) {
        stability += (node.weight - large.get(0).weight) * (density - birth);
        node = large.get(0);
        continue;
      }
      stability += node.weight * (density - birth);
      List<Choice> below =
          node.distance <= resolution
              ? List.of()
              : large.stream().map(part -> choose(part, density, resolution)).toList();
      double sum = below.stream().mapToDouble(Choice::stability).sum();
      return !below.isEmpty() && sum > stability
          ? new Choice(sum, below.stream().flatMap(choice -> choice.clusters.stream()).toList())
          : new Choice(stability, List.of(cluster));
    }
  }

  private static List<Node> heavy(Node node, double least) {
    return node.parts.stream().filter(part -> part.weight >= least).toList();
  }

  private static void label(Node cluster, int label, int[] labels) {
    Deque<Node> left = new ArrayDeque<>(List.of(cluster));
    while (!left.isEmpty()) {
      Node node = left.pop();
      left.addAll(node.parts);
      if (node.parts.isEmpty()) {
        labels[node.point] = label;
      }
    }
  }

  /**
   * Prim's spanning tree under the mutual reachability distance, joined from its shortest edge up.
   */
  private Node tree(float[][] points, double[] weights) {
    int n = points.length;
    double[] core =
        IntStream.range(0, n).mapToDouble(i -> coreDistance(points, weights, i)).toArray();
    double[] length = new double[n];
    int[] from = new int[n];
    BitSet outside = new BitSet();
    outside.set(1, n);
    Arrays.fill(length, Double.POSITIVE_INFINITY);
    for (int last = 0; !outside.isEmpty(); outside.clear(last)) {
      int nearest = outside.nextSetBit(0);
      for (int i = nearest; i >= 0; i = outside.nextSetBit(i + 1)) {
        double reach =
            Math.max(Neighbours.distance(points[last], points[i]), Math.max(core[last], core[i]));
        if (reach < length[i]) {
          length[i] = reach;
          from[i] = last;
        }
        nearest = length[i] < length[nearest] ? i : nearest;
      }
      last = nearest;
    }
    Node[] nodes =
        IntStream.range(0, n)
            .mapToObj(i -> new Node(List.of(), i, weights[i], 0))
            .toArray(Node[]::new);
    int[] parent = IntStream.range(0, n).toArray();
    for (int edge :
        IntStream.range(1, n).boxed().sorted(Comparator.comparingDouble(i -> length[i])).toList()) {
      int a = root(parent, edge);
      int b = root(parent, from[edge]);
      parent[a] = b;
      nodes[b] =
          new Node(
              List.of(nodes[a], nodes[b]), NOISE, nodes[a].weight + nodes[b].weight, length[edge]);
    }
    return nodes[root(parent, 0)];
  }

  private double coreDistance(float[][] points, double[] weights, int point) {
    if (weights[point] >= minWeight) {
      return 0;
    }
    double weight = weights[point];
    Neighbours neighbours = Neighbours.of(points, point, points.length);
    for (int i = 0; i < neighbours.size(); i++) {
      weight += weights[neighbours.index(i)];
      if (weight >= minWeight || i == neighbours.size() - 1) {
        return neighbours.distance(i);
      }
    }
    return 0;
  }

  private static int root(int[] parent, int point) {
    int at = point;
    while (parent[at] != at) {
      parent[at] = parent[parent[at]];
      at = parent[at];
    }
    return at;
  }
}
