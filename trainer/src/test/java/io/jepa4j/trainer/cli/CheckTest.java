package io.jepa4j.trainer.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.jepa4j.core.bundle.Bundle;
import io.jepa4j.core.bundle.Checkpoint;
import io.jepa4j.core.bundle.Precision;
import io.jepa4j.core.testing.TinyModels;
import io.jepa4j.core.testing.TinyText;
import io.jepa4j.export.freeze.Exporter;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class CheckTest {
  @TempDir Path folder;

  @Test
  void bothRuntimesAgreeOnTheCpuUntilOneComputesSomethingElse() throws Exception {
    Checkpoint checkpoint = TinyModels.TABLE.checkpoint();
    Bundle bundle = Exporter.of(Precision.FP32).export(checkpoint, folder.resolve("model"));
    Object[] check = {"check", "--device", "cpu", "--model", bundle.folder()};
    assertThat(Cli.run(check).succeeded())
        .contains("libtorch on cpu", "head-linear.onnx", "predictor.onnx", "gradient");

    // libtorch builds its network from the manifest, and ONNX Runtime does not.
    Path manifest = bundle.file(Bundle.MANIFEST);
    Files.writeString(manifest, Files.readString(manifest).replace("\"silu\"", "\"gelu_tanh\""));
    Cli differing = Cli.run(check);
    differing.failedWith("cpu does not give the expected results");
    assertThat(differing.out()).containsPattern("encoder.onnx .* DIFFERS");
  }

  @Test
  void aMissingGpuIsAnErrorAndNotAPass() {
    Cli.run("check", "--model", folder, "--device", "cuda:99").failedWith("cuda:99 cannot be used");
  }

  @Test
  void paddedBatchesAndTheCacheOfAGeneratorAreCheckedToo() {
    for (TinyText kind : TinyText.values()) {
      Bundle bundle =
          Exporter.of(Precision.FP32).export(kind.checkpoint(), folder.resolve(kind.name()));
      assertThat(Cli.run("check", "--device", "cpu", "--model", bundle.folder()).succeeded())
          .contains(
              "encoder.onnx",
              kind == TinyText.WORDS ? "predictor.onnx" : "head-generate.onnx",
              "gradient");
    }
  }
}
