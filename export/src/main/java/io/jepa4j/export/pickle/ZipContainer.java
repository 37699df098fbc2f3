package io.jepa4j.export.pickle;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.US_ASCII;

import io.jepa4j.core.tensor.FloatFormat;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.zip.ZipEntry;
import java.util.zip.ZipException;
import java.util.zip.ZipFile;

/**
 * The form that PyTorch has written since 1.6: a zip with {@code data.pkl} and one entry per
 * storage.
 */
final class ZipContainer implements Container {
  /** Weights hardly compress. An entry that claims far more is a bomb. */
  private static final int MAX_INFLATION = 2000;

  private final Path file;
  private final String folder;
  private final Object root;
  private final ByteOrder order;
  private final Map<String, Long> lengths = new HashMap<>();

  ZipContainer(Path file) throws IOException {
    this.file = file;
    long size = Files.size(file);
    try (ZipFile zip = new ZipFile(file.toFile(), ISO_8859_1)) {
      ZipEntry pickle =
          zip.stream()
              .filter(entry -> entry.getName().matches("([^/]*/)?data\\.pkl"))
              .findFirst()
              .orElseThrow(() -> new IOException("it is a zip, but not one that torch.save wrote"));
      folder = pickle.getName().substring(0, pickle.getName().length() - "data.pkl".length());
      if (zip.getEntry(folder + "constants.pkl") != null) {
        throw new IOException("it is TorchScript, not a state dict");
      }
      zip.stream()
          .filter(
              entry ->
                  entry.getSize()
                      <= (entry.getMethod() == ZipEntry.STORED ? 1 : MAX_INFLATION)
                          * Math.min(size, entry.getCompressedSize()))
          .forEach(entry -> lengths.put(entry.getName(), entry.getSize()));
      ZipEntry byteOrder = zip.getEntry(folder + "byteorder");
      boolean big =
          byteOrder != null
              && new String(zip.getInputStream(byteOrder).readNBytes(3), US_ASCII).equals("big");
      order = big ? ByteOrder.BIG_ENDIAN : ByteOrder.LITTLE_ENDIAN;
      root =
          Unpickler.load(ByteBuffer.wrap(zip.getInputStream(pickle).readNBytes(MAX_PICKLE_BYTES)));
    } catch (ZipException | IllegalArgumentException e) {
      throw new IOException("it is cut off or damaged (" + e.getMessage() + ")", e);
    }
  }

  @Override
  public Object root() {
    return root;
  }

  @Override
  public long length(String key) {
    return lengths.getOrDefault(folder + "data/" + key, -1L);
  }

  @Override
  public float[] read(String key, FloatFormat format, long first, int count) throws IOException {
    try (ZipFile zip = new ZipFile(file.toFile(), ISO_8859_1);
        InputStream in = zip.getInputStream(zip.getEntry(folder + "data/" + key))) {
      in.skipNBytes(first * format.bytes());
      return format.read(in, count, order);
    }
  }
}
