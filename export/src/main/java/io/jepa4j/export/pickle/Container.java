package io.jepa4j.export.pickle;

import io.jepa4j.core.tensor.FloatFormat;
import java.io.IOException;

/** A checkpoint's object graph, and the way to its storages' bytes. It holds no file open. */
interface Container {
  /** Real checkpoints need less than one megabyte to describe their tensors. */
  int MAX_PICKLE_BYTES = 8 << 20;

  Object root();

  /** How many bytes a storage really has, or -1 if it is missing. */
  long length(String key);

  /** Reads numbers from a storage, from its element {@code first} on. */
  float[] read(String key, FloatFormat format, long first, int count) throws IOException;
}
