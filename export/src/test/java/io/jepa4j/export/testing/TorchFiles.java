package io.jepa4j.export.testing;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.jepa4j.core.layer.Parameter;
import io.jepa4j.core.tensor.FloatFormat;
import io.jepa4j.core.tensor.Strides;
import io.jepa4j.core.tensor.Tensor;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;

/** Writes checkpoints as {@code torch.save} does. The conformance suite checks the real thing. */
public final class TorchFiles {
  /** A call of any Python name, without arguments. */
  public record Call(String module, String name) {}

  /** A tensor that views its storage in some other way than row by row. */
  public record View(float[] storage, int offset, int[] shape, int[] strides) {}

  private final ByteArrayOutputStream pickle = new ByteArrayOutputStream();
  private final Map<String, byte[]> entries = new LinkedHashMap<>();

  public TorchFiles(Object root) {
    text("\u0080\u0002");
    write(root);
    text(".");
  }

  public byte[] pickle() {
    return pickle.toByteArray();
  }

  public byte[] zip() {
    return zip(pickle());
  }

  /** The same storages under another pickle. */
  public byte[] zip(byte[] otherPickle) {
    entries.put("data.pkl", otherPickle);
    ByteArrayOutputStream file = new ByteArrayOutputStream();
    try (ZipOutputStream zip = new ZipOutputStream(file)) {
      zip.setLevel(0);
      for (Map.Entry<String, byte[]> entry : entries.entrySet()) {
        zip.putNextEntry(new ZipEntry("archive/" + entry.getKey()));
        zip.write(entry.getValue());
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return file.toByteArray();
  }

  /** An I-JEPA encoder of one block and 2×2 patches of 2 pixels, under Meta's names. */
  public static Map<String, Object> encoder(int width, int seed) {
    Map<String, int[]> shapes = new LinkedHashMap<>();
    shapes.put("pos_embed", new int[] {1, 4, width});
    shapes.put("patch_embed.proj.weight", new int[] {width, 3, 2, 2});
    for (String layer : List.of("attn.qkv", "attn.proj", "mlp.fc1", "mlp.fc2")) {
      shapes.put(
          "blocks.0." + layer + ".weight",
          new int[] {layer.endsWith("qkv") ? 3 * width : width, width});
    }
    List.of("blocks.0.norm1", "blocks.0.norm2", "norm")
        .forEach(norm -> shapes.put(norm + ".weight", new int[] {width}));
    Map<String, Object> tensors = new LinkedHashMap<>();
    shapes.forEach(
        (name, shape) -> {
          tensors.put(
              "module." + name,
              new Parameter(name, shape, Parameter.Role.WEIGHT, 0, 0.2).initial(seed));
          if (name.endsWith("weight")) {
            tensors.put("module." + name.replace("weight", "bias"), Tensor.zeros(shape[0]));
          }
        });
    return tensors;
  }

  private void write(Object value) {
    if (value instanceof String string) {
      text("X");
      number(string.length());
      text(string);
    } else if (value instanceof Integer integer) {
      text("J");
      number(integer);
    } else if (value instanceof int[] tuple) {
      text("(");
      Arrays.stream(tuple).forEach(this::write);
      text("t");
    } else if (value instanceof Map<?, ?> map) {
      text("ccollections\nOrderedDict\n)R(");
      map.forEach((key, item) -> List.of(key, item).forEach(this::write));
      text("u");
    } else if (value instanceof Tensor tensor) {
      write(new View(tensor.data(), 0, tensor.shape(), Strides.of(tensor.shape())));
    } else if (value instanceof View view) {
      String key = Integer.toString(entries.size());
      entries.put("data/" + key, FloatFormat.toBytes(view.storage()));
      text("ctorch._utils\n_rebuild_tensor_v2\n((");
      write("storage");
      text("ctorch\nFloatStorage\n");
      List.of(key, "cuda:0", view.storage().length).forEach(this::write);
      text("tQ");
      List.of(view.offset(), view.shape(), view.strides()).forEach(this::write);
      text("\u0089}tR");
    } else {
      text("c" + ((Call) value).module() + "\n" + ((Call) value).name() + "\n)R");
    }
  }

  private void text(String text) {
    pickle.writeBytes(text.getBytes(ISO_8859_1));
  }

  private void number(int number) {
    pickle.writeBytes(ByteBuffer.allocate(4).order(ByteOrder.LITTLE_ENDIAN).putInt(number).array());
  }
}
