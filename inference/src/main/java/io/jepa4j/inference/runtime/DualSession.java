package io.jepa4j.inference.runtime;

import io.jepa4j.core.bundle.Bundle;
import io.jepa4j.core.bundle.Precision;
import io.jepa4j.core.device.Device;
import io.jepa4j.core.tensor.Tensor;
import java.util.Map;
import java.util.Set;
import java.util.function.IntSupplier;
import org.jspecify.annotations.Nullable;

/**
 * One graph, run in whichever of two ways suits the load. A lone run gets every thread, for
 * latency. In a crowd each run stays on its caller's thread, so that no core waits for another
 * between operators. The second way holds a second copy of the packed weights. Not part of the
 * public API.
 */
public final class DualSession implements AutoCloseable {
  /**
   * Larger models gain little, since their products keep all threads busy, and pay most in memory.
   */
  private static final long MAX_COPIED_BYTES = 256L << 20;

  private final Session wide;
  private final @Nullable Session narrow;
  private final int crowd;
  private final IntSupplier demand;

  /** {@code demand} says how many inputs want the model's threads at the moment. */
  public DualSession(Bundle bundle, String graph, Device device, int threads, IntSupplier demand) {
    this.demand = demand;
    crowd = Math.max(2, threads / 2);
    Session.Loading loading = bundle.isLarge() ? Session.Loading.COPIED : Session.Loading.MAPPED;
    wide = Session.open(bundle.file(graph), device, threads, loading);
    try {
      narrow =
          lanes(bundle, device, threads) > 1
              ? Session.open(bundle.file(graph), device, 1, loading)
              : null;
    } catch (RuntimeException e) {
      wide.close();
      throw e;
    }
  }

  /** How many runs of this bundle should go on at once. */
  public static int lanes(Bundle bundle, Device device, int threads) {
    long bytes = bundle.file(Bundle.WEIGHTS).toFile().length();
    long packed = bundle.manifest().precision() == Precision.INT8 ? bytes / Float.BYTES : bytes;
    return device.type() == Device.Type.CPU && packed <= MAX_COPIED_BYTES ? threads : 1;
  }

  /** See {@link Session#isOpen}. */
  public boolean isOpen(String input, int axis) {
    return wide.isOpen(input, axis);
  }

  public Map<String, Tensor> run(Map<String, Tensor> inputs, Set<String> outputs) {
    return (narrow != null && demand.getAsInt() >= crowd ? narrow : wide).run(inputs, outputs);
  }

  @Override
  public void close() {
    wide.close();
    if (narrow != null) {
      narrow.close();
    }
  }
}
