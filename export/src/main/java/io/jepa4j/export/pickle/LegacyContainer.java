package io.jepa4j.export.pickle;

import static java.util.Objects.requireNonNull;

import io.jepa4j.core.tensor.FloatFormat;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** The form before PyTorch 1.6: five pickles in a row, and then each storage after its length. */
final class LegacyContainer implements Container {
  private static final long MAGIC_LOW_BITS = 0xa86a20f9469cfc6cL;

  private record Extent(long offset, long length) {}

  private final Path file;
  private final Object root;
  private final Map<String, Extent> extents = new HashMap<>();

  LegacyContainer(Path file) throws IOException {
    this.file = file;
    ByteBuffer start;
    try (InputStream in = Files.newInputStream(file)) {
      start = ByteBuffer.wrap(in.readNBytes(MAX_PICKLE_BYTES));
    }
    if (!(Unpickler.load(start) instanceof Long magic) || magic != MAGIC_LOW_BITS) {
      throw new IOException("it is a pickle, but not one that torch.save wrote");
    }
    Unpickler.load(start); // the version
    Unpickler.load(start); // the writer's machine
    Map<String, TorchObjects.Storage> storages = new HashMap<>();
    root = Unpickler.load(start, storage -> storages.put(storage.key(), storage));
    if (!(Unpickler.load(start) instanceof List<?> keys)) {
      throw new IOException("its list of storages is malformed");
    }
    long offset = start.position();
    long size = Files.size(file);
    for (Object key : keys) {
      TorchObjects.Storage storage = key instanceof String name ? storages.get(name) : null;
      if (storage == null) {
        throw new IOException("its list of storages is malformed");
      }
      long length = storage.count() * storage.elementBytes();
      extents.put(storage.key(), new Extent(offset + Long.BYTES, length));
      offset += Long.BYTES + length;
      if (offset > size) {
        throw new EOFException("it is cut off");
      }
    }
  }

  @Override
  public Object root() {
    return root;
  }

  @Override
  public long length(String key) {
    return extents.getOrDefault(key, new Extent(0, -1)).length();
  }

  @Override
  public float[] read(String key, FloatFormat format, long first, int count) throws IOException {
    try (FileChannel channel = FileChannel.open(file)) {
      channel.position(requireNonNull(extents.get(key)).offset() + first * format.bytes());
      return format.read(Channels.newInputStream(channel), count, ByteOrder.LITTLE_ENDIAN);
    }
  }
}
