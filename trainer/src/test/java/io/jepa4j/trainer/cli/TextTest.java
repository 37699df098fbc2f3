package io.jepa4j.trainer.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.jepa4j.core.storage.Json;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class TextTest {
  private static final List<String> SEA = List.of("whale", "tide", "ship", "reef", "gull", "wave");
  private static final List<String> BANK = List.of("loan", "rate", "bond", "cash", "debt", "fund");

  @TempDir Path folder;

  @Test
  void aTableOfTextsIsRecognisedPretrainedOnFittedScoredAndEmbedded() throws IOException {
    Path train = table("train.csv", 80);
    Path test = table("test.csv", 20);
    Path run = folder.resolve("run");
    pretrain(train, run, "training.steps=21", "predictor.width=16", "predictor.mlp_width=16");
    assertThat(run.resolve("report.html"))
        .content()
        .contains("<mark>", "&lt;b&gt;")
        .doesNotContain("<b>whale");

    Path fitted = folder.resolve("fitted");
    Cli.run(
            "fit",
            "classify",
            "--model",
            run,
            "--train",
            train,
            "--out",
            fitted,
            "--set",
            "training.steps=60",
            "--set",
            "optimiser.learning_rate=0.02")
        .succeeded();
    JsonNode scores =
        Json.MAPPER.readTree(
            Cli.run("evaluate", "--model", fitted, "--train", train, "--test", test, "--json")
                .succeeded());
    assertThat(scores.at("/tf_idf/linear").asDouble()).isEqualTo(1);
    assertThat(scores.at("/heads/classify/scores/top1").asDouble()).isGreaterThan(0.8);
    assertThat(scores.at("/latents/l2").asDouble()).isPositive();

    Cli.run("embed", "--model", run, test, "--out", folder.resolve("v.npy")).succeeded();
    assertThat(Files.readAllLines(folder.resolve("v.ids.txt")))
        .hasSize(20)
        .startsWith("test.csv#2");
    Path empty = Files.writeString(folder.resolve("empty.csv"), "id,text\n");
    Cli.run("embed", "--model", run, empty, "--out", folder.resolve("v.npy"))
        .failedWith("holds no text");
  }

  @Test
  void llmJepaLearnsToFindAndWriteAnswersAndItsTwinOnlyToWriteThem() throws IOException {
    Path pairs =
        Files.write(
            folder.resolve("pairs.jsonl"),
            IntStream.range(0, 6)
                .mapToObj(
                    i ->
                        Json.write(
                            Map.of(
                                "question",
                                "What of the " + SEA.get(i),
                                "answer",
                                "A " + BANK.get(i))))
                .toList());
    Path run = folder.resolve("run");
    pretrain(
        pairs,
        run,
        "training.steps=120",
        "optimiser.learning_rate=0.02",
        "model.heads=2",
        "training.batch_size=6");
    assertThat(run.resolve("report.html")).content().contains("dashed: baseline");

    JsonNode own =
        Json.MAPPER
            .readTree(Cli.run("evaluate", "--model", run, "--test", pairs, "--json").succeeded())
            .path("answers");
    JsonNode twin =
        Json.MAPPER
            .readTree(
                Cli.run("evaluate", "--model", run.resolve("baseline"), "--test", pairs, "--json")
                    .succeeded())
            .path("answers");
    assertThat(own.path("recall_at_1").asDouble())
        .isEqualTo(1)
        .isGreaterThan(twin.path("recall_at_1").asDouble());
    assertThat(own.path("exact_match").asDouble()).isGreaterThan(0.8);
    assertThat(twin.path("exact_match").asDouble()).isGreaterThan(0.8);
  }

  private static void pretrain(Path data, Path run, String... changes) {
    Stream<String> settings =
        Stream.concat(
            Stream.of(
                "model.width=32",
                "model.depth=1",
                "model.mlp_width=32",
                "text.max_tokens=16",
                "training.batch_size=8"),
            Stream.of(changes));
    Cli.run(
            Stream.concat(
                    Stream.of("pretrain", "--data", data, "--out", run),
                    settings.flatMap(setting -> Stream.of("--set", setting)))
                .toArray())
        .succeeded();
  }

  /** Of many lengths, some beyond the model's. */
  private Path table(String name, int rows) throws IOException {
    Random random = new Random(rows);
    Stream<String> lines =
        IntStream.range(0, rows)
            .mapToObj(
                i ->
                    (i % 2 == 0 ? "sea" : "bank")
                        + ",<b>"
                        + random
                            .ints(4 + i % 15, 0, 6)
                            .mapToObj((i % 2 == 0 ? SEA : BANK)::get)
                            .collect(Collectors.joining(" ")));
    return Files.write(
        folder.resolve(name), Stream.concat(Stream.of("label,text"), lines).toList());
  }
}
