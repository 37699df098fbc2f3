package io.jepa4j.trainer.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.jepa4j.core.bundle.Bundle;
import io.jepa4j.core.storage.Json;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * A made-up screen: genes G0 to G9 and G10 to G19 form two programmes, and knocking one out halves
 * its programme.
 */
class CellsTest {
  private static final int GENES = 30;

  @TempDir static Path folder;
  private static Path train;
  private static Path test;

  @BeforeAll
  static void pretrain() throws IOException {
    train = screen("train.csv", 1, "ctrl", "G0", "G1+ctrl", "G2", "G10", "G11", "G12", "INERT");
    test = screen("test.csv", 2, "ctrl", "G0", "G10", "INERT", "G0+G10", "G3", "ELSEWHERE");
    Cli.run(
            "pretrain",
            "--data",
            train,
            "--out",
            folder.resolve("run"),
            "--set",
            "training.steps=250",
            "--set",
            "model.width=16",
            "--set",
            "training.batch_size=64",
            "--set",
            "optimiser.learning_rate=0.01")
        .succeeded();
  }

  @Test
  void predictionsBeatTheBaselinesAndCarryOver() throws IOException {
    JsonNode scores =
        Json.MAPPER.readTree(
            Cli.run(
                    "evaluate",
                    "--model",
                    folder.resolve("run"),
                    "--train",
                    train,
                    "--test",
                    test,
                    "--json")
                .succeeded());
    JsonNode seen = scores.required("seen");
    JsonNode unseen = scores.required("unseen");
    for (String target : List.of("G0", "G10")) {
      assertThat(seen.required(target + ".model.l2").asDouble())
          .isLessThan(0.6 * seen.required(target + ".no_change.l2").asDouble())
          .isLessThan(seen.required(target + ".mean.l2").asDouble());
    }
    assertThat(seen.required("INERT.model.l2").asDouble())
        .isLessThan(seen.required("INERT.own_mean.l2").asDouble());
    assertThat(unseen.required("G3.model.correlation").asDouble()).isGreaterThan(0.8);
    assertThat(unseen.required("G3.linear.correlation").asDouble()).isGreaterThan(0.8);
    assertThat(unseen.required("G0+G10.additive.correlation").asDouble()).isGreaterThan(0.8);
    assertThat(scores.toString()).doesNotContain("ELSEWHERE");
  }

  /**
   * Neither is what the model assumes at first: both types lower the genes, and the dose saturates.
   */
  @Test
  void theTypeAndTheDoseAreLearned() throws IOException {
    Map<String, Integer> levels =
        Map.of("ctrl,,", 80, "X,CRISPRi,1", 20, "X,CRISPRi,4", 20, "X,CRISPRa,4", 45);
    Random random = new Random(0);
    StringBuilder table = new StringBuilder("perturbation,perturbation_type,dose,A,B,C,D");
    for (int cell = 0; cell < 60; cell++) {
      new TreeMap<>(levels)
          .forEach(
              (label, level) ->
                  table.append(
                      "\n%s,%d,%d,%d,%d"
                          .formatted(
                              label,
                              level + random.nextInt(8),
                              level + random.nextInt(8),
                              80 + random.nextInt(8),
                              80 + random.nextInt(8))));
    }
    Path data = Files.writeString(folder.resolve("doses.csv"), table);
    Path run = folder.resolve("doses");

    Cli.run(
            "pretrain",
            "--data",
            data,
            "--out",
            run,
            "--set=training.steps=200",
            "--set=model.width=16",
            "--set=training.batch_size=32",
            "--set=optimiser.learning_rate=0.01")
        .succeeded();

    JsonNode seen =
        Json.MAPPER
            .readTree(
                Cli.run("evaluate", "--model", run, "--train", data, "--test", data, "--json")
                    .succeeded())
            .required("seen");
    for (String name : List.of("X", "X at 1.0", "X overexpression")) {
      assertThat(seen.required(name + ".model.l2").asDouble())
          .as(name)
          .isLessThan(0.25 * seen.required(name + ".no_change.l2").asDouble());
    }
  }

  @Test
  void aScreenWithoutControlsSaysHowToNameThem() throws IOException {
    Cli.run(
            "pretrain",
            "cells-small",
            "--data",
            screen("odd.csv", 3, "scramble", "G0"),
            "--out",
            folder.resolve("odd"))
        .failedWith("cells.controls=[NAME]");
  }

  @Test
  void cellsWithoutPerturbationsTrainAnEncoderAlone() throws IOException {
    Path atlas =
        Files.writeString(
            folder.resolve("atlas.csv"), Files.readString(train).replace("perturbation", "tissue"));
    Cli.run(
            "pretrain",
            "--data",
            atlas,
            "--from",
            folder.resolve("run"),
            "--out",
            folder.resolve("atlas"),
            "--set",
            "training.steps=3")
        .succeeded();
    assertThat(Bundle.open(folder.resolve("atlas")).manifest().architecture().heads()).isEmpty();
  }

  private static Path screen(String name, long seed, String... labels) throws IOException {
    Random random = new Random(seed);
    StringBuilder table =
        new StringBuilder(
            "cell,perturbation"
                + IntStream.range(0, GENES)
                    .mapToObj(gene -> ",G" + gene)
                    .collect(Collectors.joining()));
    for (int cell = 0; cell < 100 * labels.length; cell++) {
      String label = labels[cell % labels.length];
      double[] activity = {
        Math.exp(0.4 * random.nextGaussian()), Math.exp(0.4 * random.nextGaussian()), 1
      };
      Pattern.compile("G(\\d+)")
          .matcher(label)
          .results()
          .forEach(gene -> activity[Integer.parseInt(gene.group(1)) / 10] /= 2);
      table.append("\nc").append(cell).append(',').append(label);
      for (int gene = 0; gene < GENES; gene++) {
        table
            .append(',')
            .append(Math.round(20 * activity[gene / 10] * Math.exp(0.3 * random.nextGaussian())));
      }
    }
    return Files.writeString(folder.resolve(name), table);
  }
}
