package io.jepa4j.core.network;

import io.jepa4j.core.error.Checks;
import io.jepa4j.core.layer.Linear;
import io.jepa4j.core.layer.Ops;
import io.jepa4j.core.layer.Parameters;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.core.tensor.Vectors;
import io.jepa4j.core.tensor.Weights;
import java.util.List;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Says which cluster an input belongs to: the one whose centre is nearest, or none if all are far.
 */
public final class NearestCentre implements Head {
  /** The label of inputs that are far from every cluster, as HDBSCAN calls its noise. */
  public static final String NONE = "-1";

  private static final double EPSILON = 1e-12;

  /** Logits for each unit of cosine. A lead of 0.02 makes a cluster seven times as likely. */
  private static final double SHARPNESS = 100;

  /** The labels are the numbers of the clusters, from 0, and then {@link #NONE}. */
  public record Spec(int clusters) implements Head.Spec {
    public Spec {
      Checks.range("the number of clusters", clusters, 1, 1 << 16);
    }

    @Override
    public List<String> labels() {
      return Stream.concat(IntStream.range(0, clusters).mapToObj(String::valueOf), Stream.of(NONE))
          .toList();
    }

    @Override
    public Head build(Parameters parameters, Encoder encoder) {
      return new NearestCentre(
          Linear.create(parameters, encoder.spec().width(), clusters + 1), encoder);
    }
  }

  private final Linear cosines;
  private final Encoder encoder;

  private NearestCentre(Linear cosines, Encoder encoder) {
    this.cosines = cosines;
    this.encoder = encoder;
  }

  /** A vector as this head compares it: centred, and of length 1. */
  public static float[] direction(float[] vector) {
    float mean =
        (float) IntStream.range(0, vector.length).mapToDouble(i -> vector[i]).average().orElse(0);
    float[] centred = new float[vector.length];
    for (int i = 0; i < vector.length; i++) {
      centred[i] = vector[i] - mean;
    }
    return Vectors.normalize(centred);
  }

  /** The weights of the head of that name, for centres that are each a {@link #direction}. */
  public static Weights weights(String name, List<float[]> centres, double leastCosine) {
    int width = centres.get(0).length;
    Tensor rows = Tensor.zeros(centres.size() + 1, width);
    for (int i = 0; i < centres.size() * width; i++) {
      rows.data()[i] = (float) (SHARPNESS * centres.get(i / width)[i % width] / Math.sqrt(width));
    }
    Tensor bias = Tensor.zeros(centres.size() + 1);
    bias.data()[centres.size()] = (float) (SHARPNESS * leastCosine);
    Parameters parameters = new Parameters().child(Network.headPrefix(name));
    Linear layer = Linear.create(parameters, width, centres.size() + 1);
    return parameters.valued(
        parameter -> parameter.name().equals(layer.weight().name()) ? rows : bias);
  }

  @Override
  public <T> T apply(Ops<T> ops, Function<String, T> features) {
    T pooled = encoder.pool(ops, features.apply(Features.TOKENS), Pooling.MEAN);
    return ops.linear(ops.standardize(pooled, EPSILON), cosines);
  }
}
