package io.jepa4j.trainer.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ClusterTest {
  /** Never regenerate it: add a fixture for each new version. */
  private static final Path SAVED = Path.of("src/test/resources/formats/clusters-1");

  private static final Path LOG = SAVED.resolve("sessions.txt");

  @TempDir Path folder;

  @Test
  void clustersOfVersion1GiveTheirOldAnswers() throws IOException {
    Cli.run("cluster", LOG, "--model", SAVED, "--out", folder).succeeded();

    assertThat(withoutSurprise(folder)).isEqualTo(withoutSurprise(SAVED));
  }

  @Test
  void aRareMessageDoesNotJoinTheClusterOfAnother() throws IOException {
    Path log =
        Files.writeString(
            folder.resolve("a.log"),
            Files.readString(LOG)
                + "2025-03-01 11:00:00 INFO Connection refused session=0badc0de\n");
    Cli.run("cluster", log, "--untrained", "--out", folder).succeeded();

    List<String> clusters =
        withoutSurprise(folder).stream().map(row -> row.substring(row.lastIndexOf(','))).toList();
    assertThat(clusters).containsOnlyOnce(clusters.get(clusters.size() - 1));
  }

  @Test
  void mistakesNameTheirRemedy() throws IOException {
    Path empty = Files.writeString(folder.resolve("empty.log"), "\n");
    Cli.run("cluster", empty, "--out", folder).failedWith("no log lines");
    Cli.run("cluster", LOG, "--out", empty).failedWith("Choose another --out");
    Cli.run("cluster", LOG, "--out", folder, "--stream", "sesion").failedWith("session");
    Cli.run("cluster", LOG, "--out", folder, "--model", SAVED.resolveSibling("bundle-1"))
        .failedWith("not of logs");
    Cli.run("cluster", LOG, "--out", folder, "--model", SAVED, "--set", "logs.window=2")
        .failedWith("as it was saved");
  }

  private static List<String> withoutSurprise(Path results) throws IOException {
    return Files.readAllLines(results.resolve("lines.csv")).stream()
        .map(row -> row.substring(0, row.lastIndexOf(',')))
        .toList();
  }
}
