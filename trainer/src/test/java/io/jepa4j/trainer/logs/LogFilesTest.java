package io.jepa4j.trainer.logs;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.jepa4j.core.logs.LogParser;
import io.jepa4j.trainer.config.Recipes;
import io.jepa4j.trainer.data.Seeds;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.function.ToDoubleFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class LogFilesTest {
  @TempDir Path folder;

  private static byte[] zipped(String text) throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (OutputStream out = new GZIPOutputStream(bytes)) {
      out.write(text.getBytes(UTF_8));
    }
    return bytes.toByteArray();
  }

  private LogFiles files() {
    return new LogFiles(List.of(folder), file -> false);
  }

  private static List<String> records(LogFiles files) {
    List<String> records = new ArrayList<>();
    files.read(
        record ->
            records.add(
                files.names().get(record.file()) + ":" + record.line() + " " + record.text()));
    return records;
  }

  @Test
  void readsTextHoweverItIsSavedAndNamesWhatIsNotText() throws IOException {
    Files.createDirectory(folder.resolve("old"));
    Files.write(folder.resolve("old/app.log.1.gz"), zipped("zipped\n"));
    Files.write(
        folder.resolve("app.log"),
        new byte[] {0, 0, 0, 'c', 'a', 'f', (byte) 0xE9, '\r', '\n', '\r', '\n', 'x'});
    Files.write(folder.resolve("wide.txt"), "wide".getBytes(StandardCharsets.UTF_16));
    byte[] noise = new byte[4000];
    new Random(0).nextBytes(noise);
    Files.write(folder.resolve("core"), noise);

    assertThat(records(files()))
        .containsExactly(
            "app.log:1 café", "app.log:3 x", "old/app.log.1.gz:1 zipped", "wide.txt:1 wide");
    assertThat(files().problems()).singleElement().asString().endsWith("core: not text");
  }

  @Test
  void aZipThatEndsEarlyGivesItsFirstLines() throws IOException {
    byte[] whole =
        zipped(
            IntStream.range(0, 5000).mapToObj(i -> "line " + i).collect(Collectors.joining("\n")));
    Files.write(folder.resolve("app.gz"), Arrays.copyOf(whole, whole.length / 2));
    LogFiles files = files();

    assertThat(records(files)).startsWith("app.gz:1 line 0").hasSizeBetween(2000, 3000);
    assertThat(files.problems()).singleElement().asString().contains("damaged");
  }

  @Test
  void rotatedFilesAreOneStreamInTheOrderOfTime() throws IOException {
    Files.writeString(folder.resolve("app.log"), "2025-03-01 10:00:02 INFO second\n");
    Files.writeString(folder.resolve("app.log.1"), "2025-03-01 10:00:01 INFO first\n");

    assertThat(LogParser.learn(files(), List.of(), Duration.ofMinutes(5)).streams().records(0))
        .containsExactly(1, 0);
  }

  @Test
  void rareStepsAreDrawnMoreOftenThanTheyOccur() throws IOException {
    Files.writeString(folder.resolve("app.log"), "ping\npong\n".repeat(500) + "crash\n");
    LogDataset data =
        LogDataset.learn(
            files(), Recipes.load(LogModality.RECIPE, List.of()).section(LogSettings.class));
    ToDoubleFunction<Double> crashes =
        rarity ->
            Arrays.stream(data.order(rarity, new Seeds(0)).batch(0, 10_000))
                .filter(index -> data.caption(index).endsWith("crash"))
                .count();

    assertThat(crashes.applyAsDouble(0.0)).isBetween(1.0, 25.0);
    assertThat(crashes.applyAsDouble(0.5)).isBetween(150.0, 280.0);
  }
}
