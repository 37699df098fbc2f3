package io.jepa4j.export.freeze;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.jepa4j.core.bundle.Bundle;
import io.jepa4j.core.bundle.Checkpoint;
import io.jepa4j.core.bundle.Precision;
import io.jepa4j.core.device.Device;
import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.testing.Pictures;
import io.jepa4j.core.testing.TinyModels;
import io.jepa4j.core.vision.ImagePreprocessing;
import io.jepa4j.core.vision.image.DeadLeaves;
import io.jepa4j.core.vision.image.Resampler;
import io.jepa4j.inference.model.Model;
import io.jepa4j.inference.model.ModelOptions;
import io.jepa4j.inference.model.Query;
import io.jepa4j.inference.model.Surprise;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The Java API. It is tested here because this module can make the bundles that it needs. */
class ModelTest {
  private static final byte[] IMAGE = Pictures.png(1);

  @TempDir Path folder;

  @BeforeEach
  void export() {
    Exporter.of(Precision.FP32).export(TinyModels.PATCHES.checkpoint(), folder);
  }

  @Test
  void aBadInputFailsAloneAndMoreThanABatchIsSplit() {
    List<byte[]> inputs = new ArrayList<>(Collections.nCopies(50, IMAGE));
    inputs.set(20, Pictures.half(IMAGE));
    try (Model model = Model.load(folder, ModelOptions.defaults().withBatchTokens(40))) {
      List<CompletableFuture<float[]>> answers =
          new ArrayList<>(model.submit(inputs, Query.embedding()));
      assertThatThrownBy(answers.remove(20)::join).hasCauseInstanceOf(Jepa4jException.class);
      assertThat(answers).allSatisfy(answer -> assertThat(answer.join()).hasSize(TinyModels.WIDTH));
    }
  }

  @Test
  void admissionIsBoundedAndPlacesComeBack() {
    try (Model model = Model.load(folder, ModelOptions.defaults().withMaxWaiting(400))) {
      List<byte[]> slow =
          Collections.nCopies(400, Pictures.encode(DeadLeaves.paint(700, 700, 1), "png"));
      List<CompletableFuture<float[]>> waiting = model.submit(slow, Query.embedding());
      assertThatThrownBy(() -> model.submit(slow, Query.embedding()))
          .isInstanceOfSatisfying(
              Jepa4jException.class,
              e -> assertThat(e.kind()).isEqualTo(Jepa4jException.Kind.BUSY));
      waiting.forEach(answer -> answer.cancel(false));
      assertThat(model.submit(Collections.nCopies(390, IMAGE), Query.embedding()).get(389).join())
          .hasSize(TinyModels.WIDTH);
    }
  }

  @Test
  void closingAnswersWhatWasAdmittedAndRefusesTheRest() {
    Model model = Model.load(folder);
    List<CompletableFuture<float[][]>> answers =
        model.submit(Collections.nCopies(100, IMAGE), Query.tokens());
    model.close();
    assertThat(answers).allSatisfy(answer -> assertThat(answer).isCompleted());
    assertThatThrownBy(() -> model.run(IMAGE, Query.embedding())).hasMessageContaining("closed");
  }

  @Test
  void surpriseCoversEveryPatch() {
    try (Model model = Model.load(folder)) {
      Surprise surprise = model.run(IMAGE, Query.surprise());
      assertThat(surprise.grid()).containsExactly(4, 4);
      assertThat(surprise.map()).hasSize(16).doesNotContain(0f);
    }
  }

  @Test
  void aGpuThatIsNotThereIsAnErrorNotAFallback() {
    assertThatThrownBy(
            () -> Model.load(folder, ModelOptions.defaults().withDevice(Device.cuda(99))))
        .hasMessageContaining("cuda:99 cannot be used");
  }

  @Test
  void aChangedFileIsNamed() throws IOException {
    Files.write(folder.resolve(Bundle.WEIGHTS), new byte[1], StandardOpenOption.APPEND);
    assertThatThrownBy(() -> Model.load(folder))
        .hasMessageContaining("weights.safetensors: the file does not match its checksum");
  }

  @Test
  void aNewerFormatAsksForAnUpgrade() throws IOException {
    Files.writeString(folder.resolve(Bundle.MANIFEST), "{\"format_version\": 99}");
    assertThatThrownBy(() -> Model.load(folder))
        .hasMessageContaining("version 99")
        .hasMessageContaining("Upgrade");
  }

  @Test
  void anOverflowIsAnErrorNeverNan() {
    // This preprocessing overflows any real picture; the export is checked on a sound input.
    Checkpoint plain = TinyModels.PATCHES.checkpoint();
    ImagePreprocessing steep =
        new ImagePreprocessing(
            16,
            16,
            null,
            Resampler.Filter.BILINEAR,
            List.of(0.0, 0.0, 0.0),
            List.of(1e-39, 1e-39, 1e-39),
            null,
            null);
    Checkpoint overflowing =
        new Checkpoint(plain.architecture(), steep, plain.weights(), plain.card());
    new Exporter(
            Precision.FP16,
            new CalibrationSet(
                1,
                i -> Optional.of(plain.preprocessing().example(0)),
                true,
                CalibrationSet.DEFAULT_BUDGET),
            Source.DEFINITION)
        .export(overflowing, folder);
    try (Model model = Model.load(folder)) {
      assertThatThrownBy(() -> model.run(IMAGE, Query.embedding()))
          .hasMessageContaining("overflowed in fp16");
    }
  }
}
