package io.jepa4j.export.vision;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import ai.onnx.proto.OnnxMl.ModelProto;
import ai.onnx.proto.OnnxMl.NodeProto;
import io.jepa4j.core.bundle.Bundle;
import io.jepa4j.core.bundle.Checkpoint;
import io.jepa4j.core.bundle.Graphs;
import io.jepa4j.core.bundle.Precision;
import io.jepa4j.core.network.ClipTiming;
import io.jepa4j.core.network.Head;
import io.jepa4j.core.network.ProbeSpec;
import io.jepa4j.core.tensor.Safetensors;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.core.tensor.Weights;
import io.jepa4j.core.testing.Pictures;
import io.jepa4j.core.testing.Videos;
import io.jepa4j.core.video.Sampling;
import io.jepa4j.core.vision.image.DeadLeaves;
import io.jepa4j.core.vision.image.Picture;
import io.jepa4j.export.family.ImportOptions;
import io.jepa4j.export.freeze.Exporter;
import io.jepa4j.export.freeze.Source;
import io.jepa4j.export.source.ModelSource;
import io.jepa4j.export.testing.Flags;
import io.jepa4j.export.testing.PublishedFolders;
import io.jepa4j.export.testing.StandardError;
import io.jepa4j.inference.model.Label;
import io.jepa4j.inference.model.Model;
import io.jepa4j.inference.model.Query;
import io.jepa4j.inference.model.Surprise;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.IntFunction;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * V-JEPA 2 from a Hugging Face folder to an answer. The conformance suite compares with PyTorch.
 */
class Vjepa2Test {
  /** What the release of bundle version 1 gave for these folders, with or without a classifier. */
  private static final String FINGERPRINT =
      "cab6ffbdd262e483322c45a56e80507f8f7cedc627d322c54a2ecc715678758d";

  private static final int TOKENS_PER_TUBELET = 64;

  @TempDir Path folder;

  @Test
  void thePredictorGetsTheTrainedMaskTokenAndTheFingerprintStays() throws IOException {
    Bundle bundle = source(64, 0).bundle();
    assertThat(bundle.checkpoint().weights().read("predictor.mask_token").data()).startsWith(0.5f);
    assertThat(bundle.defect()).isEmpty();
    assertThat(bundle.manifest().fingerprint()).isEqualTo(FINGERPRINT);
  }

  @Test
  void aBundleWithAMaskTokenOfZerosIsWarnedOf() throws IOException {
    Checkpoint right = source(64, 0).checkpoint(Flags.of());
    Weights zeroed =
        Weights.union(
            List.of(
                right.weights(),
                Weights.of(
                    Map.of("predictor.mask_token", Tensor.zeros(1, 1, PublishedFolders.WIDTH)))));
    Path old = folder.resolve("old");
    Exporter.of(Precision.FP32)
        .export(
            new Checkpoint(right.architecture(), right.preprocessing(), zeroed, right.card()), old);
    assertThat(StandardError.of(() -> ModelSource.find(old.toString()).checkpoint(Flags.of())))
        .contains("surprise is wrong", "Import the published model again");
  }

  @Test
  void aPublishedClassifierKeepsItsFramesAndSamplingAndTheEncoderItsFingerprint()
      throws IOException {
    Bundle diving = source(32, 48).bundle();
    Head.Spec head = diving.manifest().architecture().heads().get("classifier");
    assertThat(ProbeSpec.timingOf(head)).contains(new ClipTiming(32, 2));
    assertThat(diving.manifest().card().description())
        .contains("4 segments of 32 frames, 2 apart, in 3 views");
    assertThat(diving.manifest().fingerprint()).isEqualTo(FINGERPRINT);
    Path video = Videos.counting(folder.resolve("clip.mp4"), 120);
    try (Model model = Model.load(diving.folder())) {
      assertThat(model.run(video, Query.labels(null).metered()).tokens())
          .isEqualTo(4 * 3 * 16 * TOKENS_PER_TUBELET);
      assertThat(model.run(video, Query.embedding().metered()).tokens())
          .isEqualTo(8 * TOKENS_PER_TUBELET);
    }
  }

  @Test
  void aClassifiersOwnClipsGiveWhatAModelOfThatLengthGives() throws IOException {
    ModelSource source = source(32, 48);
    Path video = Videos.counting(folder.resolve("clip.mp4"), 120);
    Path longer = folder.resolve("longer");
    Exporter.of(Precision.FP32)
        .export(source.checkpoint(Flags.of("--frames=32", "--fps=12.5")), longer);
    Query<List<Label>> query = Query.labels(null, new Sampling(1, 1));
    try (Model own = Model.load(source.bundle().folder());
        Model resized = Model.load(longer)) {
      Label expected = resized.run(video, query).get(0);
      assertThat(own.run(video, query).get(0).label()).isEqualTo(expected.label());
      assertThat(own.run(video, query).get(0).score()).isCloseTo(expected.score(), within(1e-6));
    }
  }

  @Test
  void anUnknownClassifierKeepsItsFramesAndSaysWhatIsAssumed() throws IOException {
    Checkpoint model = source(64, 5).checkpoint(Flags.of());
    assertThat(ProbeSpec.timingOf(model.architecture().heads().get("classifier")))
        .contains(new ClipTiming(64, null));
    assertThat(model.card().description()).contains("4 a second are assumed");
  }

  @Test
  void aStillAsOneTubeletIsWhatAModelOfTwoFramesGivesEvenAmongClips() throws IOException {
    ModelSource source = source(64, 0);
    Path twoFrames = folder.resolve("two");
    Exporter.of(Precision.FP32).export(source.checkpoint(Flags.of("--frames=2")), twoFrames);
    byte[] photo = Pictures.png(1);
    byte[] clip = Files.readAllBytes(Videos.counting(folder.resolve("clip.mp4"), 30));
    try (Model tubelet = Model.load(source.bundle(null, ImportOptions.Stills.TUBELET).folder());
        Model whole = Model.load(source.bundle().folder());
        Model two = Model.load(twoFrames)) {
      List<CompletableFuture<float[]>> mixed =
          tubelet.submit(List.of(photo, clip, photo, photo, clip), Query.embedding());
      assertThat(mixed.get(3).join())
          .containsExactly(two.run(photo, Query.embedding()), within(1e-5f));
      assertThat(mixed.get(4).join())
          .containsExactly(whole.run(clip, Query.embedding()), within(1e-5f));
      assertThat(tubelet.run(photo, Query.surprise()).map())
          .containsExactly(two.run(photo, Query.surprise()).map(), within(1e-4f));
      assertThat(tubelet.run(photo, Query.embedding().metered()).tokens())
          .isEqualTo(TOKENS_PER_TUBELET);
      assertThat(tubelet.fingerprint()).isNotEqualTo(whole.fingerprint());
    }
  }

  @Test
  void aStepsSurpriseDependsOnNoLaterFrame() throws IOException {
    IntFunction<Picture> scene = frame -> DeadLeaves.paint(32, 32, frame / 25);
    Path shorter = Videos.write(folder.resolve("shorter.mp4"), 100, scene);
    Path longer = Videos.write(folder.resolve("longer.mp4"), 150, scene);
    try (Model model = Model.load(source(64, 0).bundle().folder())) {
      Surprise first = model.run(shorter, Query.surprise());
      assertThat(first.grid()).containsExactly(16, 8, 8);
      int whole = 15 * TOKENS_PER_TUBELET;
      assertThat(Arrays.copyOf(model.run(longer, Query.surprise()).map(), whole))
          .containsExactly(Arrays.copyOf(first.map(), whole), within(1e-2f));
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 1, 2})
  void aGraphWithAFaultInAnyOneBlockIsRefusedOnAFewTokens(int block) throws IOException {
    Checkpoint checkpoint = source(64, 0).checkpoint(Flags.of());
    Source tampering =
        (program, weights, inputs) -> {
          if (program.file().equals(Graphs.ENCODER)) {
            assertThat(inputs.get(Graphs.SELECTION).size(1)).isLessThan(TOKENS_PER_TUBELET);
            swapQueriesAndKeys(
                ((Safetensors) weights).file().resolveSibling(Graphs.ENCODER), block);
          }
          return Source.DEFINITION.run(program, weights, inputs);
        };
    assertThatThrownBy(() -> Exporter.of(tampering).export(checkpoint, folder.resolve("out")))
        .hasMessageContaining("of encoder.onnx differs from its source");
  }

  private static void swapQueriesAndKeys(Path graph, int block) {
    try {
      ModelProto.Builder model = ModelProto.parseFrom(Files.readAllBytes(graph)).toBuilder();
      NodeProto.Builder attention =
          model.getGraphBuilder().getNodeBuilderList().stream()
              .filter(node -> node.getOpType().equals("MultiHeadAttention"))
              .toList()
              .get(block);
      String queries = attention.getInput(0);
      attention.setInput(0, attention.getInput(1)).setInput(1, queries);
      Files.write(graph, model.build().toByteArray());
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private ModelSource source(int frames, int classes) throws IOException {
    Path saved = PublishedFolders.vjepa2(folder.resolve("model"), frames, classes);
    return ModelSource.find(
        saved.toString(), Map.of("JEPA4J_CACHE", folder.resolve("cache").toString()));
  }
}
