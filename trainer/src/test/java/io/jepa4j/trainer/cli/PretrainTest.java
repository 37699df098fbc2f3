package io.jepa4j.trainer.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import io.jepa4j.core.bundle.Bundle;
import io.jepa4j.core.bundle.Precision;
import io.jepa4j.core.storage.Json;
import io.jepa4j.core.tensor.Safetensors;
import io.jepa4j.core.testing.Pictures;
import io.jepa4j.core.testing.TinyModels;
import io.jepa4j.core.vision.FootageFiles;
import io.jepa4j.core.vision.ImagePreprocessing;
import io.jepa4j.core.vision.image.Picture;
import io.jepa4j.core.vision.image.ValueRange;
import io.jepa4j.export.freeze.Exporter;
import io.jepa4j.inference.model.Model;
import io.jepa4j.inference.model.Query;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

class PretrainTest {
  @TempDir Path folder;
  private Path data;
  private Path run;

  @BeforeEach
  void writeImages() throws IOException {
    data = Pictures.stripes(folder.resolve("data"), 20, 1);
    run = folder.resolve("run");
  }

  @ParameterizedTest
  @CsvSource({"ijepa,adamw", "lejepa,muon"})
  void aRunLowersItsLossAndEndsWithAModelAndAReport(String objective, String optimiser)
      throws IOException {
    pretrain(
            "--set",
            "objective=" + objective,
            "--set",
            "optimiser.name=" + optimiser,
            "--set",
            "training.steps=41",
            "--set",
            "card.description=<script>",
            "--set",
            "image.white=4095")
        .succeeded();
    List<String> metrics = Files.readAllLines(run.resolve("metrics.jsonl"));
    assertThat(loss(metrics.get(2))).isLessThan(0.9 * loss(metrics.get(0)));
    assertThat(run.resolve("report.html"))
        .content()
        .contains("&lt;script&gt;", "effective rank")
        .doesNotContain("<script>", "collapsed", "role=\"alert\"");
    assertThat(ImagePreprocessing.of(Bundle.open(run).manifest().preprocessing()).valueRange())
        .isEqualTo(new ValueRange(0, 4095));
    try (Model model = Model.load(run)) {
      assertThat(model.run(Pictures.png(1), Query.surprise()).score()).isPositive();
    }
  }

  @Test
  void evaluateScoresTheModelBesideItsBaselines() throws IOException {
    pretrain().succeeded();
    Path test = Pictures.stripes(folder.resolve("test"), 10, 2);
    // A class that training never saw must count as wrong, without shifting the others' numbers.
    Files.createDirectory(test.resolve("a-new-class"));
    for (int i = 0; i < 5; i++) {
      Files.write(test.resolve("a-new-class/" + i + ".png"), Pictures.png(i));
    }
    JsonNode result =
        Json.MAPPER.readTree(
            Cli.run(
                    "evaluate",
                    "--model",
                    run,
                    "--train",
                    data,
                    "--test",
                    test,
                    "--json",
                    "--save-scores")
                .succeeded());
    assertThat(result.at("/pixels/knn").asDouble()).isEqualTo(0.8);
    assertThat(result.at("/pixels/linear").asDouble()).isEqualTo(0.8);
    assertThat(result.at("/model/linear").asDouble()).isBetween(0.6, 0.8);
    assertThat(Bundle.open(run).manifest().card().scores())
        .containsEntry("untrained_knn_accuracy", result.at("/untrained/knn").asDouble());
  }

  @Test
  void heldOutDataIsScoredAndTheReportShowsTheMasksAndTheEmbeddings() throws IOException {
    pretrain(
            "--val",
            Pictures.stripes(folder.resolve("held"), 8, 2),
            "--set=training.steps=60",
            "--set=training.precision=fp16")
        .succeeded();
    List<String> metrics = Files.readAllLines(run.resolve("metrics.jsonl"));
    JsonNode last = Json.MAPPER.readTree(metrics.get(metrics.size() - 1));
    assertThat(last.get("probe_accuracy").asDouble()).isGreaterThan(0.7);
    assertThat(last.get("validation_loss").asDouble()).isLessThan(loss(metrics.get(0)));
    assertThat(Safetensors.open(run.resolve("best.safetensors")).metadata()).containsKey("score");
    assertThat(run.resolve("report.html"))
        .content()
        .contains("Masks", "Nearest neighbours", "Map", "validation prediction", "alignment");
  }

  @Test
  void aRunWithoutItsRegulariserCollapsesAndIsFlagged() {
    pretrain(
            "--set=objective=vicreg",
            "--set=vicreg.variance=0",
            "--set=lejepa.projector=[8]",
            "--set=optimiser.learning_rate=0.03",
            "--set=training.steps=81")
        .succeeded();
    assertThat(run.resolve("report.html")).content().contains("The encoder has collapsed");
  }

  @Test
  void aDivergingRunStopsAndKeepsAFiniteCheckpoint() {
    pretrain("--set", "optimiser.learning_rate=1e30", "--set", "training.checkpoint_seconds=0")
        .failedWith("diverged");
    Safetensors checkpoint = Safetensors.open(run.resolve("checkpoint.safetensors"));
    assertThat(checkpoint.shapes().keySet())
        .isNotEmpty()
        .allMatch(name -> checkpoint.read(name).finite());
    assertThat(run.resolve("model")).doesNotExist();
  }

  @Test
  void aCollapseIsReportedInPlainWords() throws IOException {
    // Equal inputs force equal embeddings, where bad settings only make them likely.
    for (Path file : FootageFiles.list(data)) {
      Files.write(file, Pictures.encode(Picture.blank(16, 16), "png"));
    }
    assertThat(pretrain("--set=training.steps=41").warnings())
        .contains("The encoder has collapsed");
    assertThat(run.resolve("report.html")).content().contains("The encoder has collapsed");
  }

  @Test
  void twoStepsAreTooShortAndNoCollapse() {
    assertThat(pretrain("--set=training.steps=2").warnings())
        .startsWith("The run was too short: it made 2 steps")
        .hasLineCount(1);
    assertThat(run.resolve("report.html"))
        .content()
        .contains("too short")
        .doesNotContain("collapsed");
  }

  @Test
  void aFewUnreadableFilesAreListedAndManyAreAnError() throws IOException {
    Files.write(data.resolve("half.png"), Pictures.half(Pictures.png(1)));
    pretrain().succeeded();
    assertThat(run.resolve("unreadable.txt")).content().contains("half.png: the PNG");
    for (int i = 0; i < 9; i++) {
      Files.write(data.resolve(i + ".jpg"), new byte[0]);
    }
    run = folder.resolve("other");
    pretrain().failedWith("files cannot be read");
  }

  @Test
  void anEarlierRunIsNeitherOverwrittenNorResumedAsAnother() throws IOException {
    pretrain().succeeded();
    pretrain().failedWith("Add --resume");
    pretrain("--resume", "--set", "training.batch_size=4")
        .failedWith("another training.batch_size");
    Cli.run("pretrain", "--resume", "--out", run).succeeded();
    Files.write(data.resolve("new.png"), Pictures.png(1));
    pretrain("--resume").failedWith("another list of files");
  }

  @Test
  void aRunStartsFromAnotherModelsWeights() {
    Path source = folder.resolve("source");
    Bundle given = Exporter.of(Precision.FP32).export(TinyModels.TABLE.checkpoint(), source);
    pretrain("--from", source, "--set", "optimiser.learning_rate=1e-4").succeeded();
    Bundle trained = Bundle.open(run);
    String name = "encoder.blocks.1.mlp.fc1.weight";
    float[] before = given.checkpoint().weights().read(name).data();
    assertThat(trained.checkpoint().weights().read(name).data())
        .containsExactly(before, within(0.01f))
        .isNotEqualTo(before);
    assertThat(trained.manifest().card().licence()).isEqualTo("Apache-2.0");
  }

  @ParameterizedTest
  @EnumSource(names = {"TABLE", "ROTARY_VIDEO"})
  void aStudentLearnsToPredictAFrozenTeacher(TinyModels teacher) throws IOException {
    Path source = folder.resolve("teacher");
    Exporter.of(Precision.FP32).export(teacher.checkpoint(), source);
    pretrain("--teacher", source, "--set", "teacher.image_size=24", "--set", "training.steps=41")
        .succeeded();
    List<String> metrics = Files.readAllLines(run.resolve("metrics.jsonl"));
    assertThat(loss(metrics.get(2))).isLessThan(0.8 * loss(metrics.get(0)));
    assertThat(Safetensors.open(run.resolve("checkpoint.safetensors")).shapes().keySet())
        .noneMatch(name -> name.startsWith("teacher"));
  }

  @Test
  void mistakesGetOneLine() {
    pretrain("--minuts", "2").failedWith("Did you mean --minutes?");
    pretrain("--device", "cuda:99").failedWith("cuda:99 cannot be used");
    pretrain("--set", "mask.target_scale=1").failedWith("would hide the whole 4x4 grid");
    pretrain("--set", "model.image_size=18").failedWith("Give a multiple of 4");
    Cli.run("pretrain", "--data", folder.resolve("nowhere"), "--out", run)
        .failedWith("nowhere: no such file");
  }

  @Test
  void everyRecipePassesADryRun() throws IOException {
    try (Stream<Path> recipes =
        Files.list(Path.of(System.getProperty("checkout.root"), "configs"))) {
      assertThat(recipes)
          .isNotEmpty()
          .allSatisfy(
              recipe ->
                  assertThat(Cli.run("pretrain", recipe, "--dry-run").succeeded())
                      .contains("parameters"));
    }
    // The published sizes, without their position tables.
    assertThat(Cli.run("pretrain", "ijepa-vit-h14", "--dry-run").succeeded())
        .contains("630,434,560");
    assertThat(Cli.run("pretrain", "ijepa-vit-g16", "--dry-run").succeeded())
        .contains("1,011,092,608");
  }

  private Cli pretrain(Object... more) {
    return Cli.run(
        Stream.concat(
                Stream.of("pretrain", Cli.tinyRecipe(), "--data", data, "--out", run),
                Arrays.stream(more))
            .toArray());
  }

  private static double loss(String line) throws IOException {
    return Json.MAPPER.readTree(line).get("loss").asDouble();
  }
}
