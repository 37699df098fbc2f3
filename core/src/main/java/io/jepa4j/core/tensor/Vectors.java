package io.jepa4j.core.tensor;

import java.util.List;

/** Arithmetic on single embeddings. */
public final class Vectors {
  private Vectors() {}

  public static double dot(float[] a, float[] b) {
    double sum = 0;
    for (int i = 0; i < a.length; i++) {
      sum += (double) a[i] * b[i];
    }
    return sum;
  }

  /** The cosine of the angle between two vectors; 0 if either is zero. */
  public static double cosine(float[] a, float[] b) {
    double norms = Math.sqrt(dot(a, a) * dot(b, b));
    return norms == 0 ? 0 : Math.max(-1, Math.min(1, dot(a, b) / norms));
  }

  /** A copy of length 1; zero stays zero. */
  public static float[] normalize(float[] vector) {
    double norm = Math.max(Math.sqrt(dot(vector, vector)), Double.MIN_NORMAL);
    float[] unit = new float[vector.length];
    for (int i = 0; i < unit.length; i++) {
      unit[i] = (float) (vector[i] / norm);
    }
    return unit;
  }

  /** The mean of vectors of one length; a lone one is returned as it is. */
  public static float[] mean(List<float[]> vectors) {
    if (vectors.size() == 1) {
      return vectors.get(0);
    }
    float[] mean = new float[vectors.get(0).length];
    for (float[] vector : vectors) {
      for (int i = 0; i < mean.length; i++) {
        mean[i] += vector[i] / vectors.size();
      }
    }
    return mean;
  }

  /** Turns logits into probabilities, in place. */
  public static void softmax(float[] values) {
    float most = Float.NEGATIVE_INFINITY;
    for (float value : values) {
      most = Math.max(most, value);
    }
    double sum = 0;
    for (int i = 0; i < values.length; i++) {
      values[i] = (float) Math.exp(values[i] - most);
      sum += values[i];
    }
    for (int i = 0; i < values.length; i++) {
      values[i] = (float) (values[i] / sum);
    }
  }
}
