package io.jepa4j.trainer.torch;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import ai.djl.ndarray.NDArray;
import io.jepa4j.core.bundle.Checkpoint;
import io.jepa4j.core.bundle.Graphs;
import io.jepa4j.core.device.Device;
import io.jepa4j.core.network.Pooling;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.core.testing.Pictures;
import io.jepa4j.core.testing.TinyModels;
import io.jepa4j.core.vision.ImagePreprocessing;
import io.jepa4j.core.vision.image.ImageDecoder;
import io.jepa4j.export.freeze.Exporter;
import io.jepa4j.export.freeze.Source;
import io.jepa4j.export.onnx.Program;
import io.jepa4j.inference.model.Model;
import io.jepa4j.inference.model.Query;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class TorchOpsTest {
  @TempDir Path folder;

  @ParameterizedTest
  @EnumSource(TinyModels.class)
  void servedVectorsMatchTheTrainers(TinyModels tiny) {
    Checkpoint checkpoint = tiny.checkpoint();
    byte[] image = Pictures.png(3);
    try (Torch torch = new Torch(Device.CPU)) {
      Source trainer = new TorchSource(torch, checkpoint.network().parameters());
      // The export itself compares the predictor and the heads.
      Exporter.of(trainer).export(checkpoint, folder);
      Tensor input =
          Tensor.stack(
              List.of(
                  ImagePreprocessing.of(checkpoint.preprocessing())
                      .apply(new ImageDecoder().decode(image))));
      Tensor expected =
          trainer
              .run(
                  Program.all(checkpoint).get(0), checkpoint.weights(), Map.of(Graphs.INPUT, input))
              .get("mean");
      try (Model model = Model.load(folder)) {
        assertThat(model.run(image, Query.embedding(Pooling.MEAN, false)))
            .containsExactly(expected.data(), within(1e-4f));
      }
    }
  }

  @Test
  void whatDerivesFromALastingTensorEndsWithItsScope() {
    try (Torch torch = new Torch(Device.CPU)) {
      NDArray lasting = torch.upload(Tensor.zeros(3));
      NDArray derived;
      try (Torch.Scope unused = torch.scope()) {
        derived = torch.call("$0 + $1", lasting, 1.5);
        assertThat(torch.download(derived).data()).containsOnly(1.5f);
      }
      assertThat(derived.isReleased()).isTrue();
      assertThat(lasting.isReleased()).isFalse();
    }
  }

  @Test
  void usageReportingIsOffBeforeDjlStarts() {
    try (Torch unused = new Torch(Device.CPU)) {
      assertThat(ai.djl.util.Utils.getEnvOrSystemProperty("OPT_OUT_TRACKING")).isEqualTo("true");
    }
  }
}
