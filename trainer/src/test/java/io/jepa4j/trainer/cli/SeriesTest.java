package io.jepa4j.trainer.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.jepa4j.core.bundle.Bundle;
import io.jepa4j.core.series.Scale;
import io.jepa4j.core.series.SeriesPreprocessing;
import io.jepa4j.inference.model.Model;
import io.jepa4j.inference.model.Query;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SeriesTest {
  private static final int PERIOD = 12;
  private static final String[] SMALL = {
    "--set=training.steps=3",
    "--set=training.batch_size=4",
    "--set=series.steps=48",
    "--set=model.width=24",
    "--set=model.heads=2",
    "--set=model.depth=1",
    "--set=predictor.depth=1"
  };

  @TempDir static Path folder;
  private static Path recording;
  private static Path forecaster;

  @BeforeAll
  static void fit() throws IOException {
    recording = Files.writeString(folder.resolve("plant.csv"), table(0, 400));
    forecaster = folder.resolve("forecaster");
    Cli.run(
            "fit",
            "forecast",
            "--model",
            pretrain(recording),
            "--train",
            recording,
            "--context",
            60,
            "--horizon",
            6,
            "--out",
            forecaster)
        .succeeded();
  }

  @Test
  void forecastsInTheInputsOwnUnits() {
    try (Model model = Model.load(forecaster)) {
      double[][] future = model.run(table(500, 600).getBytes(UTF_8), Query.forecast(null));

      assertThat(future).hasDimensions(6, 2);
      for (int step = 0; step < 6; step++) {
        assertThat(future[step][0]).isCloseTo(load(600 + step), within(5.0));
        assertThat(future[step][1]).isCloseTo(7, within(0.05));
      }
      assertThat(model.run(table(0, 100).getBytes(UTF_8), Query.surprise()).map()).hasSize(100);
    }
  }

  @Test
  void scoresAForecasterBesideItsBaselines() throws IOException {
    Path later = Files.writeString(folder.resolve("later.csv"), table(400, 500));

    assertThat(Cli.run("evaluate", "--model", forecaster, "--test", later).succeeded())
        .contains("on 70 windows")
        .containsPattern("ridge regression +0.00")
        .containsPattern("repeat the last (12|24|36|48|60) steps +0.00");
  }

  @Test
  void learnsFromARecordingWithAGapInEveryHorizon() throws IOException {
    String gappy =
        IntStream.range(0, 400)
            .mapToObj(step -> step % 5 == 0 ? "NaN" : Double.toString(load(step)))
            .collect(Collectors.joining("\n", "load\n", ""));
    Path data = Files.writeString(folder.resolve("gappy.csv"), gappy);
    Path out = folder.resolve("gappy");

    Cli.run(
            "fit",
            "forecast",
            "--model",
            forecaster,
            "--train",
            data,
            "--context",
            60,
            "--horizon",
            6,
            "--out",
            out)
        .succeeded();

    assertThat(Cli.run("evaluate", "--model", out, "--test", data).succeeded())
        .containsPattern("model +0.0[01]");
  }

  @Test
  void aForecasterThatRepeatingThePastBeatsSaysSo() throws IOException {
    String exact =
        IntStream.range(0, 400)
            .mapToObj(step -> step % 7 + ".5")
            .collect(Collectors.joining("\n", "load\n", ""));
    Path data = Files.writeString(folder.resolve("exact.csv"), exact);

    Cli fit =
        Cli.run(
            "fit",
            "forecast",
            "--model",
            forecaster,
            "--train",
            data,
            "--context=60",
            "--horizon=6",
            "--out",
            folder.resolve("exact"));

    assertThat(fit.warnings()).contains("does not beat its baseline", "repeating the past 0.0000");
  }

  @Test
  void measuresItsScalesOnTheTrainingPartAlone() throws IOException {
    Path jump =
        Files.writeString(
            folder.resolve("jump.csv"), "x\n" + "1\n3\n".repeat(195) + "1000\n".repeat(10));

    Scale scale =
        SeriesPreprocessing.of(Bundle.open(pretrain(jump)).manifest().preprocessing())
            .channels()
            .get(0);

    assertThat(scale.mean()).isCloseTo(2, within(0.01));
  }

  @Test
  void saysWhyItCannotForecast() {
    Cli.run(
            "fit",
            "forecast",
            "--model",
            forecaster,
            "--train",
            recording,
            "--context",
            336,
            "--horizon",
            96,
            "--out",
            folder.resolve("no"))
        .failedWith("has 400 steps, and a forecast of 96 from 336 needs 432");
    Cli.run(
            "fit",
            "forecast",
            "--model",
            forecaster,
            "--train",
            recording,
            "--fine-tune",
            "--out",
            folder.resolve("no"))
        .failedWith("takes no --fine-tune");
  }

  @Test
  void classifiesCasesOfAnyLength() throws IOException {
    String lines =
        IntStream.range(0, 16)
            .mapToObj(i -> wave(i % 2 == 0 ? 0.2 : 1.1, 30 + i) + (i % 2 == 0 ? ":slow" : ":fast"))
            .collect(Collectors.joining("\n"));
    Path cases =
        Files.writeString(
            folder.resolve("waves.ts"), "@classLabel true slow fast\n@data\n" + lines);
    Path classifier = folder.resolve("classifier");

    Cli.run(
            "fit",
            "classify",
            "--model",
            pretrain(cases),
            "--train",
            cases,
            "--out",
            classifier,
            "--set=head.least_steps=100")
        .succeeded();

    assertThat(
            Cli.run("evaluate", "--model", classifier, "--train", cases, "--test", cases)
                .succeeded())
        .contains("untrained")
        .containsPattern("1-NN, Euclidean +100.0%");
    try (Model model = Model.load(classifier)) {
      assertThat(model.run(wave(0.22, 37).getBytes(UTF_8), Query.labels(null)).get(0).label())
          .isEqualTo("slow");
      assertThat(model.run(wave(1.05, 37).getBytes(UTF_8), Query.labels(null)).get(0).label())
          .isEqualTo("fast");
    }
  }

  private static Path pretrain(Path data) {
    Path run = folder.resolve(data.getFileName() + "-run");
    Cli.run(
            Stream.concat(Stream.of("pretrain", "--data", data, "--out", run), Stream.of(SMALL))
                .toArray())
        .succeeded();
    return run;
  }

  private static double load(int step) {
    return 5000 + 100 * Math.sin(2 * Math.PI * step / PERIOD);
  }

  private static String table(int from, int to) {
    return IntStream.range(from, to)
        .mapToObj(step -> Instant.ofEpochSecond(3600L * step) + "," + load(step) + ",7\n")
        .collect(Collectors.joining("", "time,load,stuck\n", ""));
  }

  private static String wave(double speed, int steps) {
    return IntStream.range(0, steps)
        .mapToObj(step -> Double.toString(Math.sin(speed * step)))
        .collect(Collectors.joining(","));
  }
}
