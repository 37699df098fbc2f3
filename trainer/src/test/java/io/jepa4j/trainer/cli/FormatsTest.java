package io.jepa4j.trainer.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.jepa4j.core.bundle.Bundle;
import io.jepa4j.core.network.ClipTiming;
import io.jepa4j.core.network.ProbeSpec;
import io.jepa4j.core.storage.Json;
import io.jepa4j.inference.model.Model;
import io.jepa4j.inference.model.Query;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * What earlier releases stored must open in this one. Never regenerate a fixture: add one for each
 * new version.
 */
class FormatsTest {
  private static final Path FIXTURES = Path.of("src/test/resources/formats");

  @TempDir Path folder;

  @Test
  void aBundleOfVersion1GivesItsOldAnswersAlsoWhenExportedAgain() throws IOException {
    byte[] image = Files.readAllBytes(FIXTURES.resolve("images/0.png"));
    float[] expected =
        Json.MAPPER.treeToValue(
            Json.read(FIXTURES.resolve("bundle-1-answer.json")).get("vector"), float[].class);
    Cli.run("export", FIXTURES.resolve("bundle-1"), "--out", folder).succeeded();
    for (Path bundle : List.of(FIXTURES.resolve("bundle-1"), folder)) {
      try (Model model = Model.load(bundle)) {
        assertThat(model.run(image, Query.embedding())).containsExactly(expected, within(1e-4f));
        assertThat(model.run(image, Query.surprise()).score()).isPositive();
        assertThat(model.run(image, Query.labels(null))).hasSize(2);
        assertThat(model.run(image, Query.segmentation(null)).render().map().width()).isEqualTo(16);
        assertThat(model.fingerprint())
            .isEqualTo(Bundle.open(FIXTURES.resolve("bundle-1")).manifest().fingerprint());
      }
    }
  }

  @Test
  void aBundleOfVersion2KeepsItsStillsAndItsClassifiersClips() throws IOException {
    byte[] image = Files.readAllBytes(FIXTURES.resolve("images/0.png"));
    float[] expected =
        Json.MAPPER.treeToValue(
            Json.read(FIXTURES.resolve("bundle-2-answer.json")).get("vector"), float[].class);
    Path bundle = FIXTURES.resolve("bundle-2");
    try (Model model = Model.load(bundle)) {
      assertThat(model.run(image, Query.embedding())).containsExactly(expected, within(1e-4f));
      assertThat(model.run(image, Query.labels(null))).hasSize(48);
    }
    assertThat(
            ProbeSpec.timingOf(
                Bundle.open(bundle).manifest().architecture().heads().get("classifier")))
        .contains(new ClipTiming(32, 2));
  }

  @Test
  void aRunOfVersion1ResumesFromItsStep() throws IOException {
    for (String name : List.of("run.json", "checkpoint.safetensors")) {
      Files.copy(FIXTURES.resolve("run-1").resolve(name), folder.resolve(name));
    }
    Cli.run("pretrain", "--resume", "--out", folder, "--data", FIXTURES.resolve("images"))
        .succeeded();
    assertThat(Files.readAllLines(folder.resolve("metrics.jsonl")))
        .singleElement()
        .asString()
        .startsWith("{\"step\":20,");

    Files.writeString(folder.resolve("run.json"), "{\"format_version\": 99}");
    Cli.run("pretrain", "--resume", "--out", folder).failedWith("Upgrade jepa4j");
  }
}
