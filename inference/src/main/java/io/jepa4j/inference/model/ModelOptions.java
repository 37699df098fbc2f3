package io.jepa4j.inference.model;

import io.jepa4j.core.device.Device;
import io.jepa4j.core.error.Checks;
import io.jepa4j.core.image.ImageDecoder;

/** How a model runs. Immutable: each {@code with} method returns a changed copy. */
public final class ModelOptions {
  final Device device;
  final int threads;
  final int batchTokens;
  final int maxWaiting;
  final long maxPixels;

  private ModelOptions(
      Device device, int threads, int batchTokens, int maxWaiting, long maxPixels) {
    Checks.range("threads", threads, 1, 1024);
    Checks.range("batch-tokens", batchTokens, 0, 1 << 22);
    Checks.range("max-waiting", maxWaiting, 1, 1 << 24);
    this.device = device;
    this.threads = threads;
    this.batchTokens = batchTokens;
    this.maxWaiting = maxWaiting;
    this.maxPixels = maxPixels;
  }

  /** The best device at hand, and as many threads as the process, or its container, may use. */
  public static ModelOptions defaults() {
    return new ModelOptions(
        Device.AUTO,
        Runtime.getRuntime().availableProcessors(),
        0,
        4096,
        ImageDecoder.DEFAULT_MAX_PIXELS);
  }

  public ModelOptions withDevice(Device device) {
    return new ModelOptions(device, threads, batchTokens, maxWaiting, maxPixels);
  }

  /** The threads that decode, and the threads within one run of the network. */
  public ModelOptions withThreads(int threads) {
    return new ModelOptions(device, threads, batchTokens, maxWaiting, maxPixels);
  }

  /** The most tokens in one run of the network; 0 suits the device. A lone input always fits. */
  public ModelOptions withBatchTokens(int batchTokens) {
    return new ModelOptions(device, threads, batchTokens, maxWaiting, maxPixels);
  }

  /** The most inputs that may be unanswered at once. Further ones are refused as busy. */
  public ModelOptions withMaxWaiting(int maxWaiting) {
    return new ModelOptions(device, threads, batchTokens, maxWaiting, maxPixels);
  }

  /** The largest image that is decoded. */
  public ModelOptions withMaxPixels(long maxPixels) {
    return new ModelOptions(device, threads, batchTokens, maxWaiting, maxPixels);
  }
}
