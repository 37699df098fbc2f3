package io.jepa4j.core.tensor;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.jepa4j.core.error.Jepa4jException;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.Map;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SafetensorsTest {
  @TempDir Path folder;

  @Test
  void tensorsAndMetadataComeBack() throws IOException {
    Path file = written();
    Safetensors read = Safetensors.open(file);
    assertThat(read.read("matrix").shape()).containsExactly(2, 2);
    assertThat(read.read("matrix").data()).containsExactly(1, -2, 3.5f, 4);
    assertThat(read.read("scalar").data()).containsExactly(7);
    assertThat(read.metadata()).containsEntry("step", "3");
    assertThat(read.offset("matrix") % 64).isZero();
  }

  @Test
  void everyCutIsNoticedOnOpening() throws IOException {
    byte[] whole = Files.readAllBytes(written());
    for (int length = 0; length < whole.length; length++) {
      Path cut = Files.write(folder.resolve("cut"), Arrays.copyOf(whole, length));
      assertThatThrownBy(() -> Safetensors.open(cut))
          .isInstanceOf(Jepa4jException.class)
          .hasMessageContaining("cut");
    }
  }

  @ParameterizedTest
  @CsvSource({
    "F16,003c,1",
    "F16,00c1,-2.5",
    "F16,0100,5.9604645E-8",
    "F16,007c,Infinity",
    "BF16,20c0,-2.5",
    "F64,000000000000f03f,1"
  })
  void narrowAndWideFloatsAreRead(FloatFormat format, String hex, float value) throws IOException {
    assertThat(
            format.read(
                new ByteArrayInputStream(HexFormat.of().parseHex(hex)), 1, ByteOrder.LITTLE_ENDIAN))
        .containsExactly(value);
  }

  private Path written() throws IOException {
    Map<String, Tensor> tensors =
        Map.of(
            "matrix",
            Tensor.of(new float[] {1, -2, 3.5f, 4}, 2, 2),
            "scalar",
            Tensor.of(new float[] {7}));
    Safetensors.write(
        folder.resolve("file"), Weights.of(new TreeMap<>(tensors)), Map.of("step", "3"));
    return folder.resolve("file");
  }
}
