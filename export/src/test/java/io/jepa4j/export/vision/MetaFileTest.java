package io.jepa4j.export.vision;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.jepa4j.core.bundle.Checkpoint;
import io.jepa4j.core.network.ClipTiming;
import io.jepa4j.core.network.Head;
import io.jepa4j.core.network.ProbeSpec;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.core.video.Sampling;
import io.jepa4j.export.source.ModelSource;
import io.jepa4j.export.testing.Flags;
import io.jepa4j.export.testing.StandardError;
import io.jepa4j.export.testing.TorchFiles;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class MetaFileTest {
  private static final int WIDTH = 24;

  @TempDir Path folder;

  @Test
  void thePredictorGetsTheFirstOfItsTenMaskTokens() throws IOException {
    Map<String, Object> predictor = new LinkedHashMap<>();
    TorchFiles.encoder(WIDTH, 2)
        .forEach((name, tensor) -> predictor.put(name.replace("module.", "predictor_"), tensor));
    for (String layer : List.of("predictor_embed", "predictor_proj")) {
      predictor.put(layer + ".weight", Tensor.zeros(WIDTH, WIDTH));
    }
    IntStream.range(0, 10)
        .forEach(i -> predictor.put("mask_tokens." + i, Tensor.zeros(1, 1, WIDTH)));
    ((Tensor) predictor.get("mask_tokens.0")).data()[0] = 7;
    Checkpoint model =
        read(
            "vitl.pt",
            Map.of("encoder", videoEncoder(), "predictor", predictor),
            "--predictor-heads=2");
    assertThat(model.weights().read("predictor.mask_token").data()).startsWith(7);
  }

  @Test
  void anEncoderWithTensorsThatWouldBeDroppedIsRefused() {
    Map<String, Object> siglip = TorchFiles.encoder(WIDTH, 1);
    siglip.put("attn_pool.latent", Tensor.zeros(1, 1, WIDTH));
    assertThatThrownBy(() -> read("siglip.pt", siglip))
        .hasMessageContaining("attn_pool.latent")
        .hasMessageContaining("another family");
  }

  @ParameterizedTest
  @CsvSource({
    "vjepa2-vitg-fpc64-384/original/model.pth, 384",
    "models--facebook--vjepa2-vitg-fpc64-384/snapshots/0abc/original/model.pth, 384",
    "models--facebook--vjepa2-vitg-fpc64-256/snapshots/a384b/original/model.pth, 256",
    "vitg-384.pt, 384"
  })
  void theSizeIsReadFromTheNameOfTheFileOrItsRepository(String path, int size) throws IOException {
    assertThat(read(path, videoEncoder()).preprocessing().shape())
        .containsExactly(3, 16, size, size);
  }

  @Test
  void theSizeIsReadFromAConfigurationAndOtherwiseSaidToBeAssumed() throws IOException {
    Path file = write("mine/original/model.pth", videoEncoder());
    ModelSource source = ModelSource.find(file.toString());
    assertThat(StandardError.of(() -> source.checkpoint(Flags.of("--heads=2"))))
        .contains("256 pixels are assumed");
    Files.writeString(
        folder.resolve("mine/config.json"), "{\"model_type\": \"vjepa2\", \"crop_size\": 384}");
    assertThat(source.checkpoint(Flags.of("--heads=2")).preprocessing().shape()).endsWith(384);
  }

  @ParameterizedTest
  @CsvSource({"__builtin__, set", "builtins, frozenset", "collections, Counter"})
  void plainPythonValuesBesideTheWeightsDoNoHarm(String module, String name) throws IOException {
    Map<String, Object> content =
        Map.of("encoder", TorchFiles.encoder(WIDTH, 1), "seen", new TorchFiles.Call(module, name));
    assertThat(read("model.pt", content).architecture().encoder().width()).isEqualTo(WIDTH);
  }

  @Test
  void aPublishedProbeKeepsItsSegmentsAndViews() throws IOException {
    Map<String, Object> probe =
        new LinkedHashMap<>(
            Map.of(
                "pooler.query_tokens",
                Tensor.zeros(1, 1, WIDTH),
                "linear.weight",
                Tensor.zeros(174, WIDTH)));
    String cross = "pooler.cross_attention_block.";
    List.of("norm1.weight", "norm1.bias", "norm2.weight", "norm2.bias")
        .forEach(name -> probe.put(cross + name, Tensor.zeros(WIDTH)));
    List.of("xattn.q", "xattn.kv", "mlp.fc1", "mlp.fc2")
        .forEach(
            name ->
                probe.put(
                    cross + name + ".weight",
                    Tensor.zeros(name.endsWith("kv") ? 2 * WIDTH : WIDTH, WIDTH)));
    Path file = write("ssv2.pt", Map.of("classifier", probe));
    Head.Spec head =
        read("vitl.pt", videoEncoder(), "--probe=" + file, "--probe-heads=2")
            .architecture()
            .heads()
            .get("probe");
    assertThat(ProbeSpec.samplingOf(head)).isEqualTo(new Sampling(2, 3));
    assertThat(ProbeSpec.timingOf(head)).contains(new ClipTiming(16, 4));
  }

  private static Map<String, Object> videoEncoder() {
    Map<String, Object> encoder = TorchFiles.encoder(WIDTH, 1);
    encoder.remove("module.pos_embed");
    encoder.put("module.patch_embed.proj.weight", Tensor.zeros(WIDTH, 3, 2, 16, 16));
    return encoder;
  }

  private Checkpoint read(String path, Map<String, Object> content, String... flags)
      throws IOException {
    String[] all =
        Stream.concat(Stream.of("--heads=2"), Arrays.stream(flags)).toArray(String[]::new);
    return ModelSource.find(write(path, content).toString()).checkpoint(Flags.of(all));
  }

  private Path write(String path, Map<String, Object> content) throws IOException {
    Path file = folder.resolve(path);
    Files.createDirectories(file.getParent());
    return Files.write(file, new TorchFiles(content).zip());
  }
}
