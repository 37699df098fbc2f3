package io.jepa4j.inference.model;

import io.jepa4j.core.device.Device;
import io.jepa4j.core.error.Checks;
import io.jepa4j.core.input.InputLimits;
import io.jepa4j.inference.engine.Observer;
import java.util.function.Consumer;

/** How a model runs. Immutable: each {@code with} method returns a changed copy. */
public final class ModelOptions {
  Device device = Device.AUTO;
  int threads = Runtime.getRuntime().availableProcessors();
  int batchTokens;
  int maxWaiting = 4096;
  long maxPixels = InputLimits.DEFAULT_MAX_PIXELS;
  double maxVideoSeconds = Double.MAX_VALUE;
  int maxTokens = Integer.MAX_VALUE;
  long maxAnswerNumbers = Long.MAX_VALUE;
  Observer observer = (stage, inputs, nanos) -> {};

  private ModelOptions() {}

  /** The best device at hand, and as many threads as the process, or its container, may use. */
  public static ModelOptions defaults() {
    return new ModelOptions();
  }

  public ModelOptions withDevice(Device device) {
    return with(copy -> copy.device = device);
  }

  /** The threads that decode, and the threads that run the network. */
  public ModelOptions withThreads(int threads) {
    Checks.range("threads", threads, 1, 1024);
    return with(copy -> copy.threads = threads);
  }

  /** The most tokens in one run of the network; 0 suits the device. A lone input always fits. */
  public ModelOptions withBatchTokens(int batchTokens) {
    Checks.range("batch-tokens", batchTokens, 0, 1 << 22);
    return with(copy -> copy.batchTokens = batchTokens);
  }

  /** The most inputs that may be unanswered at once. Further ones are refused as busy. */
  public ModelOptions withMaxWaiting(int maxWaiting) {
    Checks.range("max-waiting", maxWaiting, 1, 1 << 24);
    return with(copy -> copy.maxWaiting = maxWaiting);
  }

  /** The largest image, or frame of a video, that is decoded. */
  public ModelOptions withMaxPixels(long maxPixels) {
    Checks.range("max-pixels", (double) maxPixels, 1, 500_000_000);
    return with(copy -> copy.maxPixels = maxPixels);
  }

  /** The longest video that is read. By default there is no limit. */
  public ModelOptions withMaxVideoSeconds(double maxVideoSeconds) {
    Checks.range("max-video-seconds", maxVideoSeconds, 0, 1e9);
    return with(copy -> copy.maxVideoSeconds = maxVideoSeconds);
  }

  /**
   * The most numbers in the answers to one call, of the kinds that grow with the model or the
   * input: tokens, windows, timelines and class maps. By default there is no limit.
   */
  @Internal
  public ModelOptions withMaxAnswerNumbers(long maxAnswerNumbers) {
    Checks.range("max-reply-numbers", (double) maxAnswerNumbers, 1, 1e18);
    return with(copy -> copy.maxAnswerNumbers = maxAnswerNumbers);
  }

  /** The longest text, where that should be less than the model's own limit. */
  public ModelOptions withMaxTokens(int maxTokens) {
    Checks.range("max-tokens", maxTokens, 4, Integer.MAX_VALUE);
    return with(copy -> copy.maxTokens = maxTokens);
  }

  @Internal
  public ModelOptions withObserver(Observer observer) {
    return with(copy -> copy.observer = observer);
  }

  private ModelOptions with(Consumer<ModelOptions> change) {
    ModelOptions copy = new ModelOptions();
    copy.device = device;
    copy.threads = threads;
    copy.batchTokens = batchTokens;
    copy.maxWaiting = maxWaiting;
    copy.maxPixels = maxPixels;
    copy.maxVideoSeconds = maxVideoSeconds;
    copy.maxTokens = maxTokens;
    copy.maxAnswerNumbers = maxAnswerNumbers;
    copy.observer = observer;
    change.accept(copy);
    return copy;
  }
}
