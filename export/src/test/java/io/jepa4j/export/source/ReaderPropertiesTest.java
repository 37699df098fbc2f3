package io.jepa4j.export.source;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.tensor.Safetensors;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.core.tensor.Weights;
import io.jepa4j.export.family.ImportOptions;
import io.jepa4j.export.testing.Flags;
import io.jepa4j.export.testing.TorchFiles;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.constraints.Size;

/** Any bytes give a model or one clear line, and neither takes more than a few megabytes. */
class ReaderPropertiesTest {
  private static final long MAX_ALLOCATED_BYTES = 64 << 20;
  private static final Map<String, Object> ENCODER = TorchFiles.encoder(4, 1);
  private static final TorchFiles CHECKPOINT = new TorchFiles(Map.of("encoder", ENCODER));
  private static final byte[] OPCODES =
      "(()]}tRQNaesuqh.KJbXc\u0085\u0086\u0087\u0081\u0093\u0094\0\1\2\n".getBytes(ISO_8859_1);

  @Property(seed = "1", tries = 300)
  void anyBytesAfterAnyOpening(@ForAll @IntRange(max = 3) int opening, @ForAll byte[] rest)
      throws IOException {
    byte[] start =
        List.of("", "PK\3\4", "\u0080\2", "\40\0\0\0\0\0\0\0{").get(opening).getBytes(ISO_8859_1);
    read(ByteBuffer.allocate(start.length + rest.length).put(start).put(rest).array());
  }

  @Property(seed = "2", tries = 500)
  void anyProgramOfOpcodes(@ForAll @Size(max = 60) List<@IntRange(max = 30) Integer> program)
      throws IOException {
    byte[] pickle = new byte[program.size()];
    for (int i = 0; i < pickle.length; i++) {
      pickle[i] = OPCODES[program.get(i)];
    }
    read(CHECKPOINT.zip(pickle));
  }

  @Property(seed = "3", tries = 1500)
  void anyDamageToARealPickle(@ForAll long seed) throws IOException {
    read(CHECKPOINT.zip(damage(CHECKPOINT.pickle(), seed)));
  }

  @Property(seed = "4", tries = 500)
  void anyDamageToARealZip(@ForAll long seed) throws IOException {
    read(damage(CHECKPOINT.zip(), seed));
  }

  @Property(seed = "5", tries = 1000)
  void anyDamageToRealSafetensors(@ForAll long seed) throws IOException {
    Map<String, Tensor> tensors = new TreeMap<>();
    ENCODER.forEach(
        (name, tensor) -> tensors.put(name.substring("module.".length()), (Tensor) tensor));
    Safetensors.write(scratch(), Weights.of(tensors), Map.of());
    assertThat(read(Files.readAllBytes(scratch()))).isTrue();
    read(damage(Files.readAllBytes(scratch()), seed));
  }

  private static byte[] damage(byte[] bytes, long seed) {
    Random random = new Random(seed);
    for (int count = 1 + random.nextInt(3); count > 0; count--) {
      int at = random.nextInt(bytes.length);
      bytes[at] =
          (byte) (random.nextBoolean() ? random.nextInt() : bytes[at] + random.nextInt(5) - 2);
    }
    return random.nextInt(10) == 0 ? Arrays.copyOf(bytes, random.nextInt(bytes.length)) : bytes;
  }

  /** Whether the bytes gave a model. Any exception but ours fails the property. */
  private static boolean read(byte[] content) throws IOException {
    Path file = Files.write(scratch(), content);
    ImportOptions options = Flags.of("--heads=2");
    var threads =
        (com.sun.management.ThreadMXBean) java.lang.management.ManagementFactory.getThreadMXBean();
    long before = threads.getCurrentThreadAllocatedBytes();
    try {
      Weights weights =
          ModelSource.find(file.toString(), Map.of("HF_HUB_OFFLINE", "1"))
              .checkpoint(options)
              .usedWeights();
      weights
          .shapes()
          .forEach((name, shape) -> assertThat(weights.read(name).shape()).isEqualTo(shape));
      return true;
    } catch (Jepa4jException e) {
      assertThat(e.getMessage()).hasLineCount(1).contains(file.getFileName().toString());
      return false;
    } finally {
      assertThat(threads.getCurrentThreadAllocatedBytes() - before).isLessThan(MAX_ALLOCATED_BYTES);
    }
  }

  private static Path scratch() {
    return Path.of("target", "damaged.pt");
  }
}
