package io.jepa4j.service.start;

import io.jepa4j.core.bundle.Precision;
import io.jepa4j.core.device.Device;
import java.util.Optional;

/** Tells whoever starts the service that a model would be faster in another precision. */
final class PrecisionHint {
  /** A smaller network spends too little of its time in products for the precision to matter. */
  private static final long MIN_WEIGHT_BYTES = 16L << 20;

  private PrecisionHint() {}

  static Optional<String> of(String name, Precision precision, long weightBytes, Device device) {
    boolean gpu = device.type() == Device.Type.CUDA;
    Precision fastest = gpu ? Precision.FP16 : Precision.INT8;
    if (precision == fastest || weightBytes < MIN_WEIGHT_BYTES) {
      return Optional.empty();
    }
    return Optional.of(
        String.format(
            "%s is in %s, and %s is faster on a %s. To get it, add --precision %3$s",
            name, precision, fastest, gpu ? "GPU" : "CPU"));
  }
}
