package io.jepa4j.trainer.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import io.jepa4j.core.bundle.Bundle;
import io.jepa4j.core.bundle.Precision;
import io.jepa4j.core.network.ProbeSpec;
import io.jepa4j.core.storage.Content;
import io.jepa4j.core.storage.Json;
import io.jepa4j.core.testing.Pictures;
import io.jepa4j.core.testing.TinyModels;
import io.jepa4j.core.testing.Videos;
import io.jepa4j.core.video.Sampling;
import io.jepa4j.core.vision.FootageFiles;
import io.jepa4j.core.vision.video.Footage;
import io.jepa4j.export.freeze.Exporter;
import io.jepa4j.inference.model.Model;
import io.jepa4j.inference.model.Query;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class VideoTest {
  @TempDir Path folder;

  @Test
  void aVideoModelIsPretrainedThenLearnsADirectionAndADecoder() throws IOException {
    Path train = Videos.drifting(folder.resolve("train"), 8, 1);
    Path test = Videos.drifting(folder.resolve("test"), 4, 2);
    Path list =
        Files.writeString(folder.resolve("list.csv"), "train/left/0.mp4 0\ntrain/right/1.mp4 1\n");
    Path run = folder.resolve("run");
    Cli.run(
            "pretrain",
            Cli.tinyRecipe(),
            "--data",
            train,
            "--data",
            list,
            "--weights=3,1",
            "--out",
            run,
            "--set=objective=vjepa",
            "--set=video.frames=4",
            "--set=video.fps=25",
            "--set=model.positions=rotary",
            "--set=mask.future=true",
            "--set=mask.tubes=[{blocks: 2}]",
            "--set=training.steps=40")
        .succeeded();

    Path model = folder.resolve("model");
    Cli.run(
            "fit",
            "classify",
            "--model",
            run,
            "--train",
            train,
            "--out",
            model,
            "--clips=4x2x3",
            "--set=training.steps=150")
        .succeeded();
    assertThat(
            ProbeSpec.samplingOf(
                Bundle.open(model).manifest().architecture().heads().get("classify")))
        .isEqualTo(new Sampling(2, 3));
    JsonNode scores =
        Json.MAPPER.readTree(
            Cli.run("evaluate", "--model", model, "--train", train, "--test", test, "--json")
                .succeeded());
    assertThat(scores.at("/heads/classify/scores/top1").asDouble()).isEqualTo(1);
    assertThat(scores.at("/test").asInt()).isEqualTo(8);
    Cli.run("evaluate", "--model", model, "--test", test, "--clips=16x2x3")
        .failedWith("takes 4 frames");

    Cli.run(
            "fit",
            "decoder",
            "--model",
            model,
            "--train",
            train,
            "--val",
            test,
            "--out",
            model,
            "--set=decoder.width=96",
            "--set=decoder.depth=1",
            "--set=training.steps=100",
            "--set=augment.flip=false",
            "--set=augment.crop_scale=1")
        .succeeded();
    Map<String, Double> card = Bundle.open(model).manifest().card().scores();
    // Only the predictor's latents can tell the decoder whether a clip is dark or light.
    assertThat(card.get("decoder.validation_mean_frame_mse"))
        .isGreaterThan(card.get("decoder.validation_mse"))
        .isLessThan(card.get("decoder.validation_other_input_mse"));
    assertThat(model.resolve("report.html"))
        .content()
        .contains("what the predictor expects", "data:image/jpeg");
    try (Model served = Model.load(model)) {
      assertThat(served.run(Pictures.png(1), Query.labels(null))).hasSize(2);
    }
  }

  @Test
  void segmentingAClipWritesAVideoOfTheSameLengthAndAMaskPerFrame() throws IOException {
    Path model =
        Exporter.of(Precision.FP32)
            .export(TinyModels.CONVOLUTIONS.checkpoint(), folder.resolve("model"))
            .folder();
    Path out = folder.resolve("out");
    Cli.run(
            "segment",
            "--model",
            model,
            Videos.counting(folder.resolve("é %d.mp4"), 10),
            "--out",
            out)
        .succeeded();
    try (Footage overlay = FootageFiles.open(Content.of(out.resolve("overlays/é %d.mp4")), true)) {
      assertThat(overlay.seconds()).isCloseTo(0.4, within(1e-6));
      assertThat(overlay.frameAt(0).at(5, 5, 0)).as("black, tinted red").isBetween(115, 140);
    }
    assertThat(FootageFiles.list(out.resolve("masks"))).hasSize(10);
  }
}
