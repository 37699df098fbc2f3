package io.jepa4j.core.tensor;

import static io.jepa4j.core.error.Jepa4jException.Kind.UNREADABLE;
import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.storage.Json;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.Map;

/**
 * A safetensors file. Opening reads and checks the header alone, and holds no file handle. Tensors
 * that are not floating-point are left out.
 */
public final class Safetensors implements Weights {
  private static final int MAX_HEADER_BYTES = 32 << 20;
  private static final String METADATA = "__metadata__";

  private record Entry(FloatFormat format, int[] shape, long offset) {}

  private final Path file;
  private final Map<String, Entry> entries = new LinkedHashMap<>();
  private final Map<String, int[]> shapes = new LinkedHashMap<>();
  private final Map<String, String> metadata = new LinkedHashMap<>();

  private Safetensors(Path file) {
    this.file = file;
  }

  public static Safetensors open(Path file) {
    Safetensors opened = new Safetensors(file);
    try (InputStream in = Files.newInputStream(file)) {
      opened.readHeader(in, Files.size(file));
    } catch (JsonProcessingException e) {
      throw opened.damaged("its header is not JSON").from(e);
    } catch (IOException e) {
      throw Jepa4jException.of(file, e);
    }
    return opened;
  }

  /** Writes float32 tensors, one at a time. */
  public static void write(Path file, Weights weights, Map<String, String> metadata)
      throws IOException {
    ObjectNode header = Json.MAPPER.createObjectNode();
    header.set(METADATA, Json.MAPPER.valueToTree(metadata));
    long offset = 0;
    for (Map.Entry<String, int[]> tensor : weights.shapes().entrySet()) {
      long end = offset + 4 * Tensor.count(tensor.getValue());
      ObjectNode entry = header.putObject(tensor.getKey()).put("dtype", "F32");
      entry.set("shape", Json.MAPPER.valueToTree(tensor.getValue()));
      entry.putArray("data_offsets").add(offset).add(end);
      offset = end;
    }
    byte[] json = Json.MAPPER.writeValueAsBytes(header);
    // Runtimes map the tensors straight from this file, so start them on a cache line.
    int padding = Math.floorMod(-(8 + json.length), 64);
    try (OutputStream out = Files.newOutputStream(file)) {
      out.write(littleEndian(new byte[8]).putLong(json.length + (long) padding).array());
      out.write(json);
      out.write(" ".repeat(padding).getBytes(US_ASCII));
      for (String name : weights.shapes().keySet()) {
        out.write(FloatFormat.toBytes(weights.read(name).data()));
      }
    }
  }

  public Path file() {
    return file;
  }

  public Map<String, String> metadata() {
    return metadata;
  }

  /** Where a tensor's bytes start in the file. */
  public long offset(String name) {
    return entry(name).offset();
  }

  @Override
  public Map<String, int[]> shapes() {
    return shapes;
  }

  @Override
  public Tensor read(String name) {
    Entry entry = entry(name);
    try (FileChannel channel = FileChannel.open(file)) {
      InputStream in = Channels.newInputStream(channel.position(entry.offset()));
      int count = (int) Tensor.count(entry.shape());
      return new Tensor(entry.shape(), entry.format().read(in, count, ByteOrder.LITTLE_ENDIAN));
    } catch (IOException e) {
      throw Jepa4jException.of(file, e);
    }
  }

  private Entry entry(String name) {
    Entry entry = entries.get(name);
    if (entry == null) {
      throw damaged("it has no tensor " + name);
    }
    return entry;
  }

  private void readHeader(InputStream in, long size) throws IOException {
    long length = size < 8 ? -1 : littleEndian(in.readNBytes(8)).getLong();
    if (length < 2 || length > MAX_HEADER_BYTES) {
      throw damaged("it does not start with a safetensors header");
    }
    if (length > size - 8) {
      throw damaged("it is cut off inside its header");
    }
    JsonNode header = Json.MAPPER.readTree(new String(in.readNBytes((int) length), UTF_8));
    if (!header.isObject()) {
      throw damaged("its header is not a JSON object");
    }
    for (Map.Entry<String, JsonNode> field : header.properties()) {
      if (field.getKey().equals(METADATA)) {
        field.getValue().properties().forEach(m -> metadata.put(m.getKey(), m.getValue().asText()));
      } else {
        readEntry(field.getKey(), field.getValue(), 8 + length, size);
      }
    }
  }

  private void readEntry(String name, JsonNode entry, long dataStart, long size) {
    long begin = entry.path("data_offsets").path(0).asLong(-1);
    long end = entry.path("data_offsets").path(1).asLong(-1);
    if (begin < 0 || end < begin || !entry.path("shape").isArray()) {
      throw damaged("the entry for " + name + " is malformed");
    }
    if (end > size - dataStart) {
      throw damaged("it is cut off: it has " + size + " bytes and ends before " + name + " does");
    }
    int[] shape = entry.get("shape").valueStream().mapToInt(axis -> axis.asInt(-1)).toArray();
    double count =
        Arrays.stream(shape).asDoubleStream().map(n -> Math.max(n, 1)).reduce(1, (a, b) -> a * b);
    for (FloatFormat format : FloatFormat.values()) {
      if (format.name().equals(entry.path("dtype").asText())) {
        if (Arrays.stream(shape).anyMatch(axis -> axis < 0)
            || 4 * count > Integer.MAX_VALUE
            || Tensor.count(shape) * format.bytes() != end - begin) {
          throw damaged("the shape of " + name + " does not match its bytes");
        }
        entries.put(name, new Entry(format, shape, dataStart + begin));
        shapes.put(name, shape);
      }
    }
  }

  private Jepa4jException damaged(String reason) {
    return UNREADABLE.because("%s: %s. Fetch or copy the file again.", file, reason);
  }

  private static ByteBuffer littleEndian(byte[] bytes) {
    return ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN);
  }
}
