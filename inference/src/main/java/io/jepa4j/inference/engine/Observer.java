package io.jepa4j.inference.engine;

/**
 * Hears where a model's time goes, for metrics. It is called on the model's threads, so be quick.
 */
@FunctionalInterface
public interface Observer {
  /** The stages of an input, in order. */
  enum Stage {
    /** An input waits for a thread to decode it. */
    QUEUE,
    /** An input is decoded and preprocessed. */
    DECODE,
    /** A decoded image, or one clip of a video, waits for its batch to start. */
    BATCH,
    /** A batch runs through the encoder, and each of its inputs through any head or predictor. */
    INFERENCE
  }

  /** Only {@link Stage#INFERENCE} has more than one input. */
  void completed(Stage stage, int inputs, long nanos);
}
