package io.jepa4j.service.route;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import io.jepa4j.core.testing.Tones;
import io.jepa4j.inference.model.Label;
import io.jepa4j.inference.model.Model;
import io.jepa4j.inference.model.Query;
import io.quarkus.test.junit.QuarkusTest;
import io.quarkus.test.junit.TestProfile;
import java.net.URLEncoder;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

@QuarkusTest
@TestProfile(EveryModality.class)
class ModalityRoutesTest {
  private static final Map<String, Object> CELL =
      Map.of("expression", Map.of("STAT1", 3, "JAK2", 1, "CD74", 7));

  @Test
  void aModalityThatOnlyTheTestsHaveIsServedAsABodyAsPartsAndUnderItsOwnKey() {
    byte[] tone = Tones.of(8, 1);
    try (Model model = Model.load(Path.of("target/tiny/tones"))) {
      float[] vector = model.run(tone, Query.embedding());
      Label best = model.run(tone, Query.labels(null)).get(0);
      assertThat(best.score()).isGreaterThan(0.5);
      for (Function<String, Client.Reply> form :
          List.<Function<String, Client.Reply>>of(
              route -> Client.post(route, tone),
              route -> Client.files(route, tone),
              route -> Client.json(route, Map.of("inputs", Client.base64(tone))),
              route -> Client.json(route, Map.of("inputs", Map.of("tone", Client.base64(tone)))))) {
        Client.Reply embedded = form.apply("/embed");
        assertThat(embedded.header("X-Model")).isEqualTo("tones");
        assertThat(embedded.as(float[][].class)[0]).containsExactly(vector, within(1e-6f));
        Label[] labels = form.apply("/classify?top_k=1").as(Label[].class);
        assertThat(labels).extracting(Label::label).containsExactly(best.label());
        assertThat(labels[0].score()).isCloseTo(best.score(), within(1e-6));
      }
    }
    Client.post("/embed?model=words", tone).failedWith(422, "this is a tone");
  }

  @Test
  void theReferenceHasEveryModalitysKeyAndEachRoutesOptionsAndReply() {
    JsonNode document = Client.get("/q/openapi?format=json").as(JsonNode.class);
    assertThat(document.at("/components/schemas/Item/oneOf").findValues("required"))
        .extracting(keys -> keys.get(0).asText())
        .containsExactlyInAnyOrder(
            "url", "image", "video", "text", "series", "expression", "logs", "tone");
    assertThat(document.at("/paths/~1classify/post/parameters/0/schema").toString())
        .contains("\"type\":\"integer\"", "\"default\":5", "\"minimum\":1");
    assertThat(document.at("/components/parameters/pooling/schema/enum").toString())
        .isEqualTo("[\"mean\",\"cls\",\"last\"]");
    assertThat(document.at("/components/schemas/SurpriseMap/required").toString())
        .isEqualTo("[\"score\",\"map\"]");

    // Prose for an option or a field that no record has would be left without a type.
    Stream.concat(
            document.at("/components/parameters").valueStream(),
            document.get("paths").findValues("parameters").stream().flatMap(JsonNode::valueStream))
        .filter(parameter -> !parameter.has("$ref") && !parameter.has("content"))
        .forEach(
            parameter ->
                assertThat(parameter.path("schema").has("type")).as("%s", parameter).isTrue());
    for (JsonNode schema : document.at("/components/schemas")) {
      Stream.concat(Stream.of(schema), schema.path("properties").valueStream())
          .forEach(
              part ->
                  assertThat(part.fieldNames())
                      .toIterable()
                      .as("%s", part)
                      .containsAnyOf("type", "$ref", "anyOf", "oneOf"));
    }
  }

  @Test
  void aForecastIsTheModelsOwnWhateverFormTheSeriesHas() {
    double[][] steps = new double[40][];
    Arrays.setAll(steps, step -> new double[] {Math.sin(step / 2.0), 500 + step});
    String table =
        Arrays.stream(steps)
            .map(step -> step[0] + "," + step[1])
            .collect(Collectors.joining("\n", "load,heat\n", "\n"));
    try (Model model = Model.load(Path.of("../conformance/formats/series-1"))) {
      double[][] expected = model.run(table, Query.forecast(null));
      assertThat(expected).hasDimensions(8, 2);
      for (Client.Reply reply :
          List.of(
              Client.post("/forecast", table.getBytes(UTF_8)),
              Client.json("/forecast", Map.of("inputs", Map.of("series", steps))))) {
        double[][] forecast = reply.as(double[][][].class)[0];
        assertThat(forecast).hasSameDimensionsAs(expected);
        assertThat(forecast[7]).containsExactly(expected[7], within(1e-3));
      }
    }
    Client.post("/forecast?head=other", table.getBytes(UTF_8)).failedWith(404, "no head \"other\"");
    Client.post("/forecast?model=words", table.getBytes(UTF_8)).failedWith(422, "fit forecast");
  }

  @Test
  void aSeriesIsGivenBackAsItWasReadWithNullForAGap() {
    String table = "load,heat\n" + "1.5,2\n".repeat(20) + "3,\n" + "1.5,2\n".repeat(20);
    JsonNode read = Client.post("/series", table.getBytes(UTF_8)).as(JsonNode.class).get(0);
    assertThat(read.get("channels").toString()).isEqualTo("[\"load\",\"heat\"]");
    assertThat(read.get("series")).hasSize(41);
    assertThat(read.at("/series/20").toString()).isEqualTo("[3.0,null]");
  }

  @Test
  void aPerturbationIsReadFromTheBodyOrTheQueryAndSaysWhatTheCellLacked() {
    Client.Reply reply =
        Client.json("/perturb", Map.of("inputs", CELL, "perturbation", Map.of("genes", "STAT1")));
    JsonNode cell = reply.as(JsonNode.class).get(0);
    assertThat(reply.header("X-Missing-Genes")).isEqualTo("1");
    assertThat(cell.get("missing_genes").toString()).isEqualTo("[\"IRF1\"]");
    List<Double> sizes = cell.get("change").valueStream().map(c -> Math.abs(c.asDouble())).toList();
    assertThat(sizes).hasSize(4).isSortedAccordingTo(Comparator.reverseOrder());

    String query = "?top_k=1&perturbation=" + URLEncoder.encode("{\"genes\":[\"STAT1\"]}", UTF_8);
    JsonNode cut =
        Client.json("/perturb" + query, Map.of("inputs", CELL)).as(JsonNode.class).get(0);
    assertThat(cut.get("embedding")).isEqualTo(cell.get("embedding"));
    assertThat(cut.get("change").properties())
        .containsExactly(cell.get("change").properties().iterator().next());
    Client.json("/perturb", Map.of("inputs", CELL)).failedWith(400, "needs the names of genes");
    Client.json("/perturb", Map.of("inputs", CELL, "perturbation", Map.of("gene", "STAT1")))
        .failedWith(400, "has no \"gene\"");
  }
}
