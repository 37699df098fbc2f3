package io.jepa4j.core.layer;

import io.jepa4j.core.tensor.Tensor;
import java.util.Random;
import java.util.SplittableRandom;

/** A named tensor of a network: its shape, and how it starts. */
public record Parameter(String name, int[] shape, Role role, double mean, double deviation) {
  /** What training does with a parameter. */
  public enum Role {
    /** Learned, with weight decay. */
    WEIGHT,
    /** Learned, without weight decay: biases, scales and shifts. */
    OFFSET,
    /** Learned a few rows at a time, without weight decay. */
    TABLE,
    /** Measured during training rather than learned. */
    STATISTIC
  }

  /** The untrained value. It depends on the seed and the name alone, not on the order of calls. */
  public Tensor initial(long seed) {
    Tensor tensor = Tensor.zeros(shape);
    // Random's algorithm is specified, so a seed means the same network on every JDK.
    Random random =
        new Random(new SplittableRandom(seed * 0x9E3779B1L + name.hashCode()).nextLong());
    float[] data = tensor.data();
    for (int i = 0; i < data.length; i++) {
      data[i] = (float) (deviation == 0 ? mean : mean + deviation * random.nextGaussian());
    }
    return tensor;
  }
}
