package io.jepa4j.export.freeze;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import io.jepa4j.core.bundle.Bundle;
import io.jepa4j.core.bundle.Checkpoint;
import io.jepa4j.core.bundle.Graphs;
import io.jepa4j.core.bundle.Precision;
import io.jepa4j.core.device.Device;
import io.jepa4j.core.network.Encoder;
import io.jepa4j.core.network.Pooling;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.core.tensor.Vectors;
import io.jepa4j.core.tensor.Weights;
import io.jepa4j.core.testing.Pictures;
import io.jepa4j.core.testing.TinyModels;
import io.jepa4j.core.vision.ImagePreprocessing;
import io.jepa4j.core.vision.image.ImageDecoder;
import io.jepa4j.export.reference.ReferenceOps;
import io.jepa4j.inference.model.Model;
import io.jepa4j.inference.model.Query;
import io.jepa4j.inference.runtime.Session;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class ExporterTest {
  @TempDir Path folder;

  @ParameterizedTest
  @EnumSource(TinyModels.class)
  void everyPrecisionKeepsTheVectorAndGivesItAloneAndInABatch(TinyModels tiny) {
    Checkpoint checkpoint = tiny.checkpoint();
    List<byte[]> images = IntStream.range(0, 24).mapToObj(Pictures::png).toList();
    Tensor input =
        Tensor.stack(
            List.of(
                ImagePreprocessing.of(checkpoint.preprocessing())
                    .apply(new ImageDecoder().decode(images.get(5)))));
    Encoder encoder = checkpoint.network().encoder();
    ReferenceOps ops = new ReferenceOps(checkpoint.weights());
    float[] expected =
        encoder.pool(ops, encoder.apply(ops, input), encoder.spec().poolings().get(0)).data();
    for (Precision precision : Precision.values()) {
      try (Model model =
          Model.load(
              Exporter.of(precision).export(checkpoint, folder.resolve("bundle")).folder())) {
        float[] alone = model.run(images.get(5), Query.embedding());
        assertThat(Vectors.cosine(alone, expected))
            .isGreaterThan(precision == Precision.INT8 ? 0.99 : 0.9999);
        assertThat(model.submit(images, Query.embedding()).get(5).join())
            .containsExactly(alone, within(1e-5f));
        assertThat(model.fingerprint()).isEqualTo(checkpoint.fingerprint());
      }
    }
  }

  @ParameterizedTest
  @EnumSource(Precision.class)
  void aClassTokenComputedAloneIsTheOneThatAllTokensGive(Precision precision) {
    Bundle bundle = Exporter.of(precision).export(TinyModels.TABLE.checkpoint(), folder);
    assertThat(bundle.file(Graphs.TRIMMED_ENCODER)).exists();
    try (Model model = Model.load(folder)) {
      float[][] tokens = model.run(Pictures.png(1), Query.tokens());
      assertThat(tokens)
          .hasNumberOfRows(1 + TinyModels.TABLE.checkpoint().network().encoder().grid().tokens());
      assertThat(model.run(Pictures.png(1), Query.embedding(Pooling.CLS, false)))
          .containsExactly(tokens[0], within(5e-3f));
    }
  }

  @Test
  void int8SurvivesAChannelAThousandTimesTheRest() {
    Checkpoint plain = TinyModels.PATCHES.checkpoint();
    Tensor scale = plain.weights().read("encoder.blocks.0.norm2.weight");
    Tensor weight = plain.weights().read("encoder.blocks.0.mlp.fc1.weight");
    scale.data()[0] *= 1000;
    for (int row = 0; row < weight.size(0); row++) {
      weight.data()[row * weight.size(1)] /= 1000;
    }
    Checkpoint spiky =
        replace(
            replace(plain, "encoder.blocks.0.norm2.weight", scale),
            "encoder.blocks.0.mlp.fc1.weight",
            weight);
    assertThat(
            Exporter.of(Precision.INT8)
                .export(spiky, folder)
                .manifest()
                .card()
                .scores()
                .get(Exporter.MIN_COSINE))
        .isGreaterThan(0.998);
  }

  @Test
  void aModelThatDisagreesWithItsSourceIsNotWrittenAndTheOldOneStays() {
    Path out = folder.resolve("bundle");
    Bundle old = Exporter.of(Precision.FP32).export(TinyModels.TABLE.checkpoint(), out);
    Checkpoint checkpoint = TinyModels.PATCHES.checkpoint();
    Weights other =
        replace(checkpoint, "predictor.proj.bias", Tensor.zeros(TinyModels.WIDTH)).weights();
    Source skewed = (program, weights, inputs) -> Source.DEFINITION.run(program, other, inputs);
    assertThatThrownBy(() -> Exporter.of(skewed).export(checkpoint, out))
        .hasMessageContaining("\"predicted\" of predictor.onnx differs from its source");
    assertThat(old.unchanged()).isTrue();
    assertThat(folder.toFile().list()).containsExactly("bundle");
  }

  @Test
  void calibrationWithNoTimeReadsOneInputForEachJob() {
    Checkpoint checkpoint = TinyModels.PATCHES.checkpoint();
    Set<Integer> read = new TreeSet<>();
    IntFunction<Optional<Tensor>> inputs =
        number -> {
          read.add(number);
          return Optional.of(checkpoint.preprocessing().example(number));
        };
    for (Duration budget : List.of(Duration.ZERO, Duration.ofHours(1))) {
      new Exporter(Precision.INT8, new CalibrationSet(12, inputs, true, budget), Source.DEFINITION)
          .export(checkpoint, folder);
      assertThat(read).hasSize(budget.isZero() ? 2 : 12);
    }
  }

  @ParameterizedTest
  @EnumSource(Precision.class)
  void aSessionThatCopiedItsTensorsOutlivesItsFiles(Precision precision) throws IOException {
    Checkpoint checkpoint = TinyModels.TABLE.checkpoint();
    Bundle bundle = Exporter.of(precision).export(checkpoint, folder);
    Map<String, Tensor> input =
        Map.of(Graphs.INPUT, Tensor.stack(List.of(checkpoint.preprocessing().example(0))));
    try (Session session =
        Session.open(bundle.file(Graphs.ENCODER), Device.CPU, 1, Session.Loading.COPIED)) {
      float[] before = session.run(input, Set.of(Graphs.TOKENS)).get(Graphs.TOKENS).data();
      for (String name : List.of(Bundle.WEIGHTS, Graphs.DATA)) {
        Files.write(
            bundle.file(name),
            new byte[(int) Files.size(bundle.file(name))],
            StandardOpenOption.WRITE);
      }
      assertThat(session.run(input, Set.of(Graphs.TOKENS)).get(Graphs.TOKENS).data())
          .isEqualTo(before);
    }
  }

  @Test
  void weightsWithNanAreRefused() {
    Tensor bias = Tensor.zeros(TinyModels.WIDTH);
    bias.data()[3] = Float.NaN;
    Checkpoint broken = replace(TinyModels.PATCHES.checkpoint(), "encoder.norm.bias", bias);
    assertThatThrownBy(() -> Exporter.of(Precision.FP32).export(broken, folder))
        .hasMessageContaining("NaN");
  }

  @Test
  void aFolderWithOtherFilesIsNotReplaced() throws IOException {
    Path thesis = Files.writeString(folder.resolve("thesis.txt"), "years of work");
    assertThatThrownBy(
            () -> Exporter.of(Precision.FP32).export(TinyModels.PATCHES.checkpoint(), folder))
        .hasMessageContaining("thesis.txt");
    assertThat(thesis).exists();
  }

  @Test
  void theFingerprintFollowsTheEncoderAlone() {
    Checkpoint checkpoint = TinyModels.TABLE.checkpoint();
    assertThat(replace(checkpoint, "heads.linear.linear.bias", Tensor.zeros(3)).fingerprint())
        .isEqualTo(checkpoint.fingerprint());
    assertThat(
            replace(checkpoint, "encoder.norm.bias", Tensor.zeros(TinyModels.WIDTH)).fingerprint())
        .isNotEqualTo(checkpoint.fingerprint());
  }

  @ParameterizedTest
  @EnumSource(TinyModels.class)
  void theContextEncoderIsBlindToHiddenPatches(TinyModels tiny) {
    Checkpoint checkpoint = tiny.checkpoint();
    Encoder encoder = checkpoint.network().encoder();
    ReferenceOps ops = new ReferenceOps(checkpoint.weights());
    Tensor visible = Tensor.indices(1, 4, 5).reshape(1, 3);
    Tensor input = Tensor.stack(List.of(checkpoint.preprocessing().example(0)));
    float[] before = encoder.context(ops, input, visible).data();
    input.data()[3 * 16 + 3] += 5; // the corner of patch 0 that touches all three
    assertThat(encoder.context(ops, input, visible).data()).isEqualTo(before);
    input.data()[3 * 16 + 4] += 5;
    assertThat(encoder.context(ops, input, visible).data()).isNotEqualTo(before);
  }

  private static Checkpoint replace(Checkpoint checkpoint, String name, Tensor value) {
    Weights weights = Weights.union(List.of(checkpoint.weights(), Weights.of(Map.of(name, value))));
    return new Checkpoint(
        checkpoint.architecture(), checkpoint.preprocessing(), weights, checkpoint.card());
  }
}
