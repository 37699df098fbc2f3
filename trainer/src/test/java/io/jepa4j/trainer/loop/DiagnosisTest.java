package io.jepa4j.trainer.loop;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.jepa4j.core.storage.Json;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class DiagnosisTest {
  @Test
  void aLossThatFallsAndRisesAgainIsHealthy() {
    DoubleUnaryOperator usual = t -> t < 0.2 ? 1 - 4 * t : 0.2 + 0.5 * (t - 0.2);
    assertThat(diagnose(usual, usual)).isEmpty();
  }

  @Test
  void aRiseThatBothLossesShareIsNotOverfitting() {
    DoubleUnaryOperator loss =
        t -> t < 0.1 ? 1 - 7 * t : t < 0.25 ? 0.3 + 2 * (t - 0.1) : 0.6 - 0.3 * (t - 0.25);
    assertThat(diagnose(loss, t -> t < 0.25 ? loss.applyAsDouble(t) : 0.6)).isEmpty();
  }

  @Test
  void eachFailureIsNamedWithItsSetting() {
    assertThat(diagnose(t -> 1 + 4 * t, t -> 1))
        .singleElement()
        .asString()
        .contains("diverging", "Lower optimiser.learning_rate");
    assertThat(diagnose(t -> 1, t -> 1))
        .singleElement()
        .asString()
        .contains("not learning", "Raise optimiser.learning_rate");
    assertThat(diagnose(t -> 1 - 0.8 * t, t -> 0.6 + Math.abs(t - 0.4)))
        .singleElement()
        .asString()
        .contains("overfitting", "training.epochs");
  }

  @Test
  void embeddingsThatWereNeverApartAreACollapseOnlyInALongRun() {
    assertThat(withSpreads(2, 0.01)).singleElement().asString().contains("too short", "2 steps");
    assertThat(withSpreads(300, 0.01, 0.01, 0.015))
        .singleElement()
        .asString()
        .contains("too short", "not yet spread");
    assertThat(withSpreads(3000, 0.01, 0.01, 0.015))
        .singleElement()
        .asString()
        .contains("collapsed");
    assertThat(withSpreads(300, 0.01, 0.5, 0.015)).singleElement().asString().contains("collapsed");
  }

  private static List<String> withSpreads(int steps, double... spreads) {
    return Diagnosis.of(
        Arrays.stream(spreads)
            .mapToObj(
                spread ->
                    Json.MAPPER.<JsonNode>valueToTree(
                        Map.of("spread", spread, "effective_rank", 20)))
            .toList(),
        steps,
        32);
  }

  private static List<String> diagnose(DoubleUnaryOperator loss, DoubleUnaryOperator validation) {
    return Diagnosis.of(
        IntStream.range(0, 20)
            .mapToObj(
                i ->
                    Json.MAPPER.<JsonNode>valueToTree(
                        Map.of(
                            "step",
                            20 * i,
                            "loss",
                            loss.applyAsDouble(i / 19.0),
                            "validation_loss",
                            validation.applyAsDouble(i / 19.0),
                            "gradient_norm",
                            1,
                            "spread",
                            0.5,
                            "effective_rank",
                            20)))
            .toList(),
        400,
        32);
  }
}
