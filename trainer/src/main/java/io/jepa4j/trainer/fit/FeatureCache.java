package io.jepa4j.trainer.fit;

import static java.util.Objects.requireNonNull;

import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.tensor.Tensor;
import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * Rows of named tensors, kept in memory while they fit and in a temporary file after that. Features
 * are stored in bf16, which is what they are multiplied in; class numbers are stored exactly.
 */
final class FeatureCache implements AutoCloseable {
  static final String TARGET = "target";

  private final Path spillFolder;
  private final long memoryBytes;
  private final List<Row> rows = new ArrayList<>();
  private final List<byte[]> inMemory = new ArrayList<>();
  private @Nullable FileChannel onDisk;
  private long written;

  /** The shapes of a row's tensors, and where its bytes lie among those of all rows. */
  private record Row(Map<String, int[]> shapes, long offset, int bytes) {}

  FeatureCache(Path spillFolder, long memoryBytes) {
    this.spillFolder = spillFolder;
    this.memoryBytes = memoryBytes;
  }

  int size() {
    return rows.size();
  }

  /**
   * Adds each row of a batch. Every batch has the same names and the same shapes, but for the
   * lengths of sequences.
   */
  void add(Map<String, Tensor> batch) {
    Map<String, int[]> shapes = new TreeMap<>();
    batch.forEach(
        (name, tensor) ->
            shapes.put(name, Arrays.copyOfRange(tensor.shape(), 1, tensor.shape().length)));
    int rowBytes =
        shapes.entrySet().stream()
            .mapToInt(
                part ->
                    (int) Tensor.count(part.getValue()) * (part.getKey().equals(TARGET) ? 4 : 2))
            .sum();
    for (int row = 0; row < requireNonNull(batch.get(TARGET)).size(0); row++) {
      ByteBuffer bytes = ByteBuffer.allocate(rowBytes).order(ByteOrder.nativeOrder());
      for (String name : shapes.keySet()) {
        boolean exact = name.equals(TARGET);
        for (float value : requireNonNull(batch.get(name)).row(row).data()) {
          if (exact) {
            bytes.putFloat(value);
          } else {
            bytes.putShort((short) ((Float.floatToRawIntBits(value) + 0x8000) >> 16));
          }
        }
      }
      store(bytes.array());
      rows.add(new Row(shapes, written, rowBytes));
      written += rowBytes;
    }
  }

  /** The given rows as one batch, padded to the longest. */
  Map<String, Tensor> batch(int[] chosen) {
    Row longest =
        Arrays.stream(chosen)
            .mapToObj(rows::get)
            .max(Comparator.comparingInt(Row::bytes))
            .orElseThrow();
    Map<String, Tensor> batch = new TreeMap<>();
    longest
        .shapes()
        .forEach(
            (name, shape) -> batch.put(name, Tensor.zeros(Tensor.prepend(chosen.length, shape))));
    for (int i = 0; i < chosen.length; i++) {
      ByteBuffer bytes = load(chosen[i]).order(ByteOrder.nativeOrder());
      for (Map.Entry<String, Tensor> part : batch.entrySet()) {
        float[] values = part.getValue().data();
        int length = values.length / chosen.length;
        int end =
            i * length
                + (int)
                    Tensor.count(requireNonNull(rows.get(chosen[i]).shapes().get(part.getKey())));
        boolean exact = part.getKey().equals(TARGET);
        for (int at = i * length; at < end; at++) {
          values[at] = exact ? bytes.getFloat() : Float.intBitsToFloat(bytes.getShort() << 16);
        }
        Arrays.fill(values, end, (i + 1) * length, -1);
      }
    }
    return batch;
  }

  @Override
  public void close() {
    try {
      if (onDisk != null) {
        onDisk.close();
      }
    } catch (IOException e) {
      throw failure(e);
    }
  }

  private void store(byte[] row) {
    if (written + row.length <= memoryBytes) {
      inMemory.add(row);
    } else {
      try {
        if (onDisk == null) {
          Files.createDirectories(spillFolder);
          Path file = spillFolder.resolve(".features-" + UUID.randomUUID());
          onDisk =
              FileChannel.open(
                  file,
                  StandardOpenOption.CREATE_NEW,
                  StandardOpenOption.READ,
                  StandardOpenOption.WRITE,
                  StandardOpenOption.DELETE_ON_CLOSE);
        }
        Channels.newOutputStream(onDisk).write(row);
      } catch (IOException e) {
        throw failure(e);
      }
    }
  }

  private ByteBuffer load(int row) {
    if (row < inMemory.size()) {
      return ByteBuffer.wrap(inMemory.get(row));
    }
    ByteBuffer bytes = ByteBuffer.allocate(rows.get(row).bytes());
    long start = rows.get(row).offset() - rows.get(inMemory.size()).offset();
    try {
      while (bytes.hasRemaining()) {
        if (requireNonNull(onDisk).read(bytes, start + bytes.position()) < 0) {
          throw new EOFException("the cache is shorter than it was written");
        }
      }
    } catch (IOException e) {
      throw failure(e);
    }
    return bytes.flip();
  }

  private Jepa4jException failure(IOException cause) {
    return Jepa4jException.of(spillFolder, cause)
        .at("the feature cache (head.copies sets its size)");
  }
}
