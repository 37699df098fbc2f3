package io.jepa4j.trainer.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.jepa4j.core.bundle.Bundle;
import io.jepa4j.core.storage.Json;
import io.jepa4j.core.storage.Staged;
import io.jepa4j.core.testing.TonePreprocessing;
import io.jepa4j.core.testing.Tones;
import io.jepa4j.inference.model.Model;
import io.jepa4j.inference.model.Query;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A modality that lives wholly in the tests goes through the real commands. */
class NewModalityTest {
  @TempDir Path folder;

  @Test
  void itPretrainsExportsFitsAndEmbeds() throws IOException {
    Path data = folder.resolve("tones");
    StringBuilder list = new StringBuilder("path,label\n");
    for (int i = 0; i < 40; i++) {
      String label = i % 2 == 0 ? "high" : "low";
      String name = label + "/" + i + Tones.EXTENSION;
      Staged.write(data.resolve(name), Tones.of(i % 2 == 0 ? 2.7 : 40, i));
      list.append("tones/").append(name).append(',').append(label).append('\n');
    }
    Path run = folder.resolve("run");
    Path model = folder.resolve("model");

    Cli.run("pretrain", "--data", data, "--out", run, "--set=tone.samples=48").succeeded();
    Cli.run("export", run, "--out", model).succeeded();
    assertThat(Bundle.open(model).manifest().preprocessing()).isEqualTo(new TonePreprocessing(48));
    assertThat(Json.read(run.resolve("run.json")).at("/recipe/tone/samples").asInt()).isEqualTo(48);

    for (Path labelled : List.of(data, Files.writeString(folder.resolve("list.csv"), list))) {
      Cli fit =
          Cli.run(
              "fit",
              "classify",
              "--model",
              model,
              "--train",
              labelled,
              "--out",
              model,
              "--set=training.steps=80",
              "--set=optimiser.learning_rate=0.02");
      assertThat(fit.succeeded()).contains("top1 100.0%");
    }
    try (Model served = Model.load(model)) {
      assertThat(served.run(Tones.of(2.7, 99), Query.labels(null)).get(0).label())
          .isEqualTo("high");
      assertThat(served.run(Tones.of(40, 99), Query.labels(null)).get(0).label()).isEqualTo("low");
    }
    assertThat(Cli.run("evaluate", "--model", model, "--train", data, "--test", data).succeeded())
        .contains("the samples", "Head classify, 40 inputs");

    Path vectors = folder.resolve("vectors.jsonl");
    Cli.run("embed", data, "--model", model, "--out", vectors).succeeded();
    assertThat(Files.readAllLines(vectors)).hasSize(40).first().asString().contains("high/0.tone");
  }

  @Test
  void itsSectionOfTheRecipeIsCheckedLikeAnyOther() {
    Cli.run("pretrain", "tone-tiny", "--dry-run", "--set=tone.samples=3")
        .failedWith("--set: tone.samples is 3");
    Cli.run("pretrain", "tone-tiny", "--dry-run", "--set=tone.sample=32")
        .failedWith("Did you mean \"tone.samples\"?");
  }
}
