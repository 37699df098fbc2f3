package io.jepa4j.export.source;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.jepa4j.core.bundle.Bundle;
import io.jepa4j.core.bundle.Checkpoint;
import io.jepa4j.core.bundle.Precision;
import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.network.Grid;
import io.jepa4j.core.network.Pooling;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.core.testing.Pictures;
import io.jepa4j.core.testing.TinyModels;
import io.jepa4j.export.family.ImportOptions;
import io.jepa4j.export.freeze.Exporter;
import io.jepa4j.export.pickle.TorchFile;
import io.jepa4j.export.testing.Flags;
import io.jepa4j.export.testing.PublishedFolders;
import io.jepa4j.export.testing.StandardError;
import io.jepa4j.export.testing.TorchFiles;
import io.jepa4j.inference.model.Model;
import io.jepa4j.inference.model.Query;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ModelSourceTest {
  @TempDir Path folder;

  @Test
  void theTargetEncoderIsTheDefaultAndTheOtherCanBeChosen() throws IOException {
    Map<String, Object> context = TorchFiles.encoder(8, 1);
    Map<String, Object> target = TorchFiles.encoder(8, 2);
    ModelSource source =
        source(
            new TorchFiles(Map.of("encoder", context, "target_encoder", target, "epoch", 3)).zip());
    assertThat(
            source.checkpoint(Flags.of("--heads=2")).weights().read("encoder.norm.weight").data())
        .isEqualTo(((Tensor) target.get("module.norm.weight")).data());
    Checkpoint other =
        source.checkpoint(Flags.of("--heads=2", "--encoder=context", "--image-size=6"));
    assertThat(other.weights().read("encoder.norm.weight").data())
        .isEqualTo(((Tensor) context.get("module.norm.weight")).data());
    assertThat(other.network().encoder().grid()).isEqualTo(Grid.of(3, 3));
    assertThat(other.card().licence()).contains("non-commercial");
    assertThatThrownBy(() -> source.checkpoint(Flags.of())).hasMessageContaining("--heads N");
  }

  @Test
  void aFileIsConvertedOnceAndAgainWhenItChanges() throws IOException {
    Bundle first = source(new TorchFiles(TorchFiles.encoder(192, 1)).zip()).bundle();
    assertThat(first.manifest().architecture().encoder().transformer().heads()).isEqualTo(3);
    Path marker = Files.writeString(first.file("marker"), "");
    assertThat(find(folder.resolve("model.pth.tar").toString()).bundle().folder())
        .isEqualTo(first.folder());
    assertThat(marker).exists();
    assertThat(
            source(new TorchFiles(TorchFiles.encoder(192, 2)).zip())
                .bundle()
                .manifest()
                .fingerprint())
        .isNotEqualTo(first.manifest().fingerprint());
  }

  @Test
  void aFolderIsConvertedAgainWhenItsPoolingChangesAndRefusedWithoutIt() throws IOException {
    Path saved = PublishedFolders.sentenceBert(folder.resolve("bert"));
    Path pooling = saved.resolve("1_Pooling/config.json");
    ModelSource source = find(saved.toString());
    assertThat(source.bundle().manifest().architecture().encoder().poolings())
        .startsWith(Pooling.CLS);
    Files.writeString(pooling, "{\"pooling_mode_mean_tokens\": true}");
    assertThat(source.bundle().manifest().architecture().encoder().poolings())
        .startsWith(Pooling.MEAN);
    Files.delete(pooling);
    assertThatThrownBy(source::bundle)
        .hasMessageContaining("1_Pooling/config.json, which says how it pools, is missing");
  }

  @Test
  void anotherPrecisionIsConvertedOnceAndKeepsTheFingerprint() {
    Path own = folder.resolve("own");
    Bundle full = Exporter.of(Precision.FP32).export(TinyModels.TABLE.checkpoint(), own);
    ModelSource source = find(own.toString());
    assertThat(source.bundle(Precision.FP32, ImportOptions.Stills.TUBELET).folder()).isEqualTo(own);
    Bundle int8 = source.bundle(Precision.INT8, null);
    assertThat(int8.manifest().precision()).isEqualTo(Precision.INT8);
    assertThat(int8.manifest().fingerprint()).isEqualTo(full.manifest().fingerprint());
    assertThat(
            StandardError.of(
                () ->
                    assertThat(source.bundle(Precision.INT8, null).folder())
                        .isEqualTo(int8.folder())))
        .doesNotContain("Converting");
    assertThat(source.bundle(Precision.FP16, null).manifest().precision())
        .isEqualTo(Precision.FP16);

    Exporter.of(Precision.FP32).export(TinyModels.PATCHES.checkpoint(), own);
    assertThat(source.bundle(Precision.INT8, null).manifest().fingerprint())
        .isEqualTo(TinyModels.PATCHES.checkpoint().fingerprint());
  }

  @Test
  void anImageClassifierImportsWithTheFingerprintThatItWasReleasedWith() throws IOException {
    Bundle bundle = find(PublishedFolders.dinov2(folder.resolve("dino")).toString()).bundle();
    try (Model model = Model.load(bundle.folder())) {
      assertThat(model.fingerprint())
          .isEqualTo("72c13f1a06d59156ea5d56853441349a986ec62b384525819aebd2f73ff76d56");
      assertThat(model.run(Pictures.png(1), Query.labels(null))).hasSize(3);
    }
  }

  @Test
  void aViewIsReadThroughItsOffsetAndStrides() throws IOException {
    TorchFiles.View transposed =
        new TorchFiles.View(
            new float[] {9, 1, 2, 3, 4, 5, 6}, 1, new int[] {3, 2}, new int[] {1, 3});
    Path file =
        Files.write(folder.resolve("view.pt"), new TorchFiles(Map.of("x", transposed)).zip());
    assertThat(TorchFile.open(file).stateDict().orElseThrow().read("x").data())
        .containsExactly(1, 4, 2, 5, 3, 6);
  }

  @Test
  void eachWrongFileGetsItsOwnLine() {
    byte[] whole = new TorchFiles(TorchFiles.encoder(8, 1)).zip();
    assertRefused(Arrays.copyOf(whole, whole.length / 2), "cut off");
    assertRefused(new byte[0], "empty");
    assertRefused(
        "version https://git-lfs.github.com/spec/v1\noid sha256:0\n".getBytes(UTF_8),
        "git lfs pull");
    assertRefused(Pictures.png(1), "not a checkpoint");
    assertRefused(
        new TorchFiles(Map.of("args", new TorchFiles.Call("argparse", "Namespace"))).zip(),
        "names the Python object argparse.Namespace");
    assertRefused(
        new TorchFiles(Map.of("fc.weight", Tensor.zeros(2, 2))).zip(), "holds no target_encoder");
    assertRefused(
        new TorchFiles(
                Map.of("x", new TorchFiles.View(new float[4], 2, new int[] {3}, new int[] {1})))
            .zip(),
        "outside its storage");
  }

  @Test
  void aFolderSaysWhatItLacks() throws IOException {
    assertThatThrownBy(() -> find(folder.toString()).bundle())
        .hasMessageContaining("no manifest.json or config.json");
    Files.writeString(folder.resolve("config.json"), "{\"model_type\": \"resnet\"}");
    assertThatThrownBy(() -> find(folder.toString()).bundle())
        .hasMessageContaining("\"resnet\"")
        .hasMessageContaining("dinov2");
    Files.writeString(folder.resolve("config.json"), "{\"model_type\": \"vit\"}");
    assertThatThrownBy(() -> find(folder.toString()).bundle())
        .hasMessageContaining("no model.safetensors");
    Files.writeString(
        folder.resolve("model.safetensors.index.json"),
        "{\"weight_map\": {\"a\": \"../elsewhere\"}}");
    assertThatThrownBy(() -> find(folder.toString()).bundle())
        .hasMessageContaining("plain files beside it");
  }

  @ParameterizedTest
  @ValueSource(strings = {"src/typo", "weights/model.pt", "/no/such", ""})
  void whatLooksLikeAMistypedPathIsNotSoughtOnTheHub(String source) {
    assertThatThrownBy(() -> find(source)).hasMessageContaining("no such file or folder");
  }

  @Test
  void aStarterIsFoundByItsName() {
    assertThat(find("starter-mri").bundle().folder()).endsWith(Path.of("models/starter-mri"));
    assertThatThrownBy(() -> find("starter-sound")).hasMessageContaining("no such file or folder");
  }

  private void assertRefused(byte[] content, String words) {
    assertThatThrownBy(() -> source(content).bundle())
        .isInstanceOf(Jepa4jException.class)
        .hasMessageContaining("model.pth.tar")
        .hasMessageContaining(words);
  }

  private ModelSource source(byte[] content) throws IOException {
    return find(Files.write(folder.resolve("model.pth.tar"), content).toString());
  }

  private ModelSource find(String source) {
    return ModelSource.find(
        source,
        Map.of("HF_HUB_OFFLINE", "1", "XDG_CACHE_HOME", folder.resolve("cache").toString()));
  }
}
