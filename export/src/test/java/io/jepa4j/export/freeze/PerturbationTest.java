package io.jepa4j.export.freeze;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import io.jepa4j.core.bundle.Card;
import io.jepa4j.core.bundle.Checkpoint;
import io.jepa4j.core.bundle.Precision;
import io.jepa4j.core.cells.ExpressionPreprocessing;
import io.jepa4j.core.cells.ExpressionStem;
import io.jepa4j.core.cells.GeneIndex;
import io.jepa4j.core.cells.Perturbation;
import io.jepa4j.core.cells.PerturbationHead;
import io.jepa4j.core.input.Preprocessing;
import io.jepa4j.core.layer.Parameter;
import io.jepa4j.core.layer.Transformer;
import io.jepa4j.core.network.Architecture;
import io.jepa4j.core.network.Encoder;
import io.jepa4j.core.network.Grid;
import io.jepa4j.core.network.Network;
import io.jepa4j.core.network.Positions;
import io.jepa4j.core.tensor.Weights;
import io.jepa4j.inference.model.Model;
import io.jepa4j.inference.model.Perturbed;
import io.jepa4j.inference.model.Query;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class PerturbationTest {
  private static final List<String> GENES = List.of("STAT1", "JAK2", "CD74", "ACTB");
  private static final String CELL = "{\"STAT1\": 4, \"JAK2\": 1, \"CD74\": 9, \"ACTB\": 0}";

  @TempDir static Path folder;
  private static Model model;

  @BeforeAll
  static void load() {
    model = exported(Precision.FP32);
  }

  @AfterAll
  static void close() {
    model.close();
  }

  @Test
  void genesMayComeInAnyOrderAndMissingOnesAreReported() {
    Query<Perturbed> query = Query.perturbed(Perturbation.of("SMAD4"), true);
    Perturbed whole = model.run(CELL, query);
    Perturbed sparse = model.run("gene;count\ncd74;9\nOTHER;50\nJAK2;1\nSTAT1;4", query);
    assertThat(sparse.change()).isEqualTo(whole.change()).containsOnlyKeys(GENES);
    assertThat(whole.missingGenes()).isEmpty();
    assertThat(sparse.missingGenes()).containsExactly("ACTB");
    assertThat(List.copyOf(whole.change().values()))
        .isSortedAccordingTo(Comparator.comparingDouble(change -> -Math.abs(change)));
  }

  @Test
  void noDoseChangesNothing() {
    Perturbed perturbed =
        model.run(CELL, Query.perturbed(new Perturbation(List.of("STAT1"), null, 0.0), true));
    assertThat(perturbed.change().values()).allMatch(change -> change == 0);
    assertThat(perturbed.embedding())
        .containsExactly(model.run(CELL, Query.embedding()), within(1e-6f));
  }

  @Test
  void whatTrainingDidNotCoverIsNamed() {
    Perturbation novel =
        new Perturbation(List.of("STAT1", "JAK2"), Perturbation.Type.OVEREXPRESSION, 2.0);
    assertThat(model.run(CELL, Query.perturbed(novel, true)).unseen())
        .containsExactly("JAK2", "overexpression", "dose");
  }

  @Test
  void anUnknownGeneGetsASuggestion() {
    assertThatThrownBy(() -> model.run(CELL, Query.perturbed(Perturbation.of("smad44"), true)))
        .hasMessageContaining("Did you mean \"SMAD4\"?");
  }

  @ParameterizedTest
  @EnumSource(names = {"FP16", "INT8"})
  void reducedPrecisionsGiveNearlyTheSameChange(Precision precision) {
    Query<Perturbed> query = Query.perturbed(Perturbation.of("STAT1"), true);
    Map<String, Float> exact = model.run(CELL, query).change();
    try (Model reduced = exported(precision)) {
      assertThat(reduced.run(CELL, query).change())
          .allSatisfy(
              (gene, change) -> assertThat(change).isCloseTo(exact.get(gene), within(0.03f)));
    }
  }

  private static Model exported(Precision precision) {
    Encoder.Spec encoder =
        new Encoder.Spec(
            new ExpressionStem.Spec(List.of(1f, 0.5f, 2f, 0f)),
            new Positions.Spec(Positions.Scheme.SINCOS, Grid.of(1)),
            false,
            Transformer.Spec.of(16, 1, 1, 32));
    Architecture architecture =
        new Architecture(
            encoder,
            null,
            Map.of(
                PerturbationHead.NAME,
                new PerturbationHead.Spec(
                    4, List.of("SMAD4", "STAT1"), List.of(Perturbation.Type.KNOCKOUT), 1, 32)));
    Preprocessing preprocessing = new ExpressionPreprocessing(new GeneIndex(GENES), 20);
    Weights weights =
        new Network(architecture, preprocessing.shape())
            .parameters()
            .valued(
                p ->
                    new Parameter(
                            p.name(),
                            p.shape(),
                            p.role(),
                            p.mean(),
                            p.role() == Parameter.Role.STATISTIC ? 0 : 0.12)
                        .initial(1));
    Path bundle = folder.resolve(precision.name());
    Exporter.of(precision)
        .export(
            new Checkpoint(
                architecture,
                preprocessing,
                weights,
                new Card("A test model.", "Apache-2.0", Map.of(), Map.of())),
            bundle);
    return Model.load(bundle);
  }
}
