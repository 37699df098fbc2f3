package io.jepa4j.trainer.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.jepa4j.core.bundle.Bundle;
import io.jepa4j.core.bundle.Manifest;
import io.jepa4j.core.bundle.Precision;
import io.jepa4j.core.storage.Json;
import io.jepa4j.core.storage.Staged;
import io.jepa4j.core.testing.Pictures;
import io.jepa4j.core.testing.TinyModels;
import io.jepa4j.core.vision.ImagePreprocessing;
import io.jepa4j.core.vision.image.ImageDecoder;
import io.jepa4j.core.vision.image.ImageEncoder;
import io.jepa4j.core.vision.image.MaskPixels;
import io.jepa4j.core.vision.image.Picture;
import io.jepa4j.core.vision.image.ValueRange;
import io.jepa4j.export.freeze.Exporter;
import java.awt.image.DataBuffer;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class FitTest {
  @TempDir Path folder;
  private Path model;

  @BeforeEach
  void exportModel() {
    model =
        Exporter.of(Precision.FP32)
            .export(TinyModels.PATCHES.checkpoint(), folder.resolve("model"))
            .folder();
  }

  @Test
  void headsOfBothKindsAreLearnedAndShareABundle() throws IOException {
    String fingerprint = Bundle.open(model).manifest().fingerprint();
    Path stripes = Pictures.stripes(folder.resolve("stripes"), 20, 1);
    Files.move(stripes.resolve("down"), stripes.resolve("<i>down"));
    assertThat(fit("classify", stripes, model).succeeded())
        .contains("top1 100.0%", "true \\ predicted");
    assertThat(model.resolve("report.html"))
        .content()
        .contains("&lt;i&gt;down", "data:image/jpeg")
        .doesNotContain("<i>");
    fit(
            "classify",
            stripes,
            model,
            "--name=flat",
            "--set=head.type=linear",
            "--set=optimiser.learning_rate=0.03")
        .succeeded();
    assertThat(fit("segment", boxes("train", 24), model, "--set=head.width=64").warnings())
        .isEmpty();

    assertThat(Bundle.open(model).manifest().fingerprint()).isEqualTo(fingerprint);
    JsonNode classifiers = evaluate(stripes);
    assertThat(classifiers.fieldNames()).toIterable().containsExactly("classify", "flat");
    assertThat(classifiers.at("/flat/scores/top1").asDouble()).isGreaterThan(0.8);
    JsonNode scores = evaluate(boxes("test", 6)).at("/segment/scores");
    assertThat(scores.get("miou").asDouble()).isGreaterThan(0.75);
    assertThat(scores.get("commonest_class_miou").asDouble()).isLessThan(0.45);

    Path out = folder.resolve("out");
    Cli.run("segment", "--model", model, folder.resolve("test/images"), "--out", out).succeeded();
    MaskPixels mask =
        new ImageDecoder().decodeMask(out.resolve("masks/0.png"), MaskPixels.Source.VALUES);
    assertThat(List.of(mask.width(), mask.height())).containsExactly(48, 32);
    assertThat(mask.numbers()).containsOnly(0, 1);
    assertThat(out.resolve("overlays/5.jpg")).exists();
    Cli.run(
            "segment",
            "--model",
            model,
            folder.resolve("test/images"),
            "--out",
            folder.resolve("test"))
        .failedWith("did not write");
  }

  @Test
  void fineTuningChangesTheEncoderButNeverInPlace() throws IOException {
    Path boxes = boxes("train", 24);
    fit("segment", boxes, model, "--fine-tune").failedWith("Choose another --out");
    Path tuned = folder.resolve("tuned");
    fit(
            "segment",
            boxes,
            tuned,
            "--fine-tune",
            "--set=head.type=convolution",
            "--set=head.fine_tune_learning_rate=3e-3")
        .succeeded();
    Manifest manifest = Bundle.open(tuned).manifest();
    assertThat(manifest.fingerprint()).isNotEqualTo(Bundle.open(model).manifest().fingerprint());
    assertThat(manifest.architecture().predictor()).isNull();
  }

  /** The classes differ only in their level, which stretching each image would remove. */
  @Test
  void aFixedValueRangeIsUsedInFittingAndRecordedForServing() throws IOException {
    Path scans = folder.resolve("scans");
    Random random = new Random(1);
    for (int i = 0; i < 30; i++) {
      double level = i % 2 == 0 ? 20 : 60;
      double[] degrees = random.doubles(16, level, level + 10).toArray();
      Path file = scans.resolve((i % 2 == 0 ? "cold/" : "hot/") + i + ".tif");
      Files.createDirectories(file.getParent());
      Files.write(file, Pictures.tiff(DataBuffer.TYPE_FLOAT, "Deflate", degrees));
    }
    Path ranged = folder.resolve("ranged");
    assertThat(fit("classify", scans, ranged, "--value-range=-10,90").succeeded())
        .contains("top1 100.0%");
    assertThat(ImagePreprocessing.of(Bundle.open(ranged).manifest().preprocessing()).valueRange())
        .isEqualTo(new ValueRange(-10, 90));
    assertThat(model.resolve("manifest.json")).content().doesNotContain("value_range");
    fit("classify", scans, ranged, "--value-range=90").failedWith("Give two");
  }

  @Test
  void aFitOfOneStepSaysLastThatItWasTooShort() throws IOException {
    Path config =
        Files.writeString(
            folder.resolve("one.yaml"),
            "head: {copies: 1}\ntraining: {steps: 1}\noptimiser: {learning_rate: 0}");
    for (String kind : List.of("segment", "decoder")) {
      Path data = boxes(kind, 8);
      Path out = folder.resolve(kind + "-head");
      Cli fit =
          Cli.run(
              "fit",
              kind,
              config,
              "--model",
              model,
              "--train",
              kind.equals("segment") ? data : data.resolve("images"),
              "--out",
              out);

      assertThat(fit.warnings().strip())
          .endsWith(
              "The fit was too short: it made 1 step, and a head needs at least 50. Raise"
                  + " training.steps.");
      assertThat(out.resolve("report.html")).content().contains("The fit was too short");
    }
  }

  @Test
  void aHeadThatIsNoBetterThanTheCommonestClassSaysSoAlsoWhenItIsEvaluated() throws IOException {
    Path data = folder.resolve("alike");
    for (int i = 0; i < 12; i++) {
      Staged.write(data.resolve((i % 3 == 0 ? "rare/" : "common/") + i + ".png"), Pictures.png(1));
    }

    assertThat(fit("classify", data, model, "--set=head.copies=1").warnings())
        .startsWith("The head \"classify\" does not beat its baseline: its accuracy is 66.7%")
        .hasLineCount(1);
    assertThat(Cli.run("evaluate", "--model", model, "--test", data).warnings())
        .contains("always giving the commonest class scores 66.7%");
  }

  @Test
  void mistakesGetOneLine() throws IOException {
    Path stripes = Pictures.stripes(folder.resolve("stripes"), 3, 1);
    fit("segment", stripes, model).failedWith("no images/ and masks/");
    fit("classify", stripes.resolve("down"), model).failedWith("has no class");
    fit("classify", stripes, model, "--name=../x").failedWith("cannot name a head");
    fit("classify", stripes, model, "--set=head.type=decoder")
        .failedWith("Choose attentive or linear");
    Cli.run("evaluate", "--model", model, "--test", stripes).failedWith("jepa4j fit");
    Cli.run("segment", "--model", model, stripes, "--out", folder.resolve("out"))
        .failedWith("jepa4j fit segment");
  }

  private Cli fit(String kind, Path data, Path out, Object... more) {
    return Cli.run(
        Stream.concat(
                Stream.of(
                    "fit",
                    kind,
                    "--model",
                    model,
                    "--train",
                    data,
                    "--out",
                    out,
                    "--set=training.steps=80"),
                Arrays.stream(more))
            .toArray());
  }

  private JsonNode evaluate(Path test) throws IOException {
    return Json.MAPPER
        .readTree(Cli.run("evaluate", "--model", model, "--test", test, "--json").succeeded())
        .get("heads");
  }

  /** A red box somewhere on grey noise, and its mask at half the size. */
  private Path boxes(String name, int count) throws IOException {
    Random random = new Random(name.hashCode());
    Path split = folder.resolve(name);
    for (int n = 0; n < count; n++) {
      int left = random.nextInt(13);
      int top = random.nextInt(8);
      Picture image = Picture.blank(48, 32);
      Picture mask = Picture.blank(24, 16);
      for (int i = 0; i < image.rgb().length; i++) {
        int x = i / 3 % 48 / 2;
        int y = i / 3 / 48 / 2;
        boolean inside = x >= left && x < left + 11 && y >= top && y < top + 8;
        image.rgb()[i] = (byte) (60 + random.nextInt(60) + (inside && i % 3 == 0 ? 120 : 0));
        mask.rgb()[3 * (y * 24 + x) + i % 3] = (byte) (inside ? 255 : 0);
      }
      Staged.write(split.resolve("images/" + n + ".png"), ImageEncoder.png(image));
      Staged.write(split.resolve("masks/" + n + "_mask.png"), ImageEncoder.png(mask));
    }
    return split;
  }
}
