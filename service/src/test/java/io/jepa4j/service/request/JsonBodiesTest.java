package io.jepa4j.service.request;

import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import io.jepa4j.core.storage.Json;
import io.jepa4j.service.admission.Limits;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;

class JsonBodiesTest {
  private static final String LONG = "x".repeat(1 << 20);

  private final JsonBodies bodies =
      new JsonBodies(
          new Limits(
              1 << 30, 0, 0, 0, 0, 0, 32, 10_000, Duration.ZERO, Duration.ZERO, Duration.ZERO));

  @Test
  void aLargeBodyIsReadAsJacksonReadsIt() throws IOException {
    String json =
        "\r\n {\"a\":\"%s\" , \"b\" : [\"\",\"\", \"p\\\"q\", \"é\", \"\\u00e9\",\"%1$s\\n\"],\n\"c\":{\"\":\"d\"}}"
            .formatted(LONG);
    JsonNode expected = Json.MAPPER.readTree(json);
    for (byte[] body :
        List.of(
            json.getBytes(UTF_8),
            ("\uFEFF" + json).getBytes(UTF_8),
            ("\uFEFF" + json).getBytes(UTF_16LE))) {
      assertThat(bodies.read(body).equals(expected)).isTrue();
    }
    for (String broken : List.of("{\"a\": \"" + LONG, "{\"a\": \"" + LONG + "\n\"}", json + "{}")) {
      assertThatThrownBy(() -> bodies.read(broken.getBytes(UTF_8)))
          .hasMessageContaining("not valid JSON");
    }
  }

  @Test
  void inALargeBodyOnlyAnInputsListOfNumbersStaysText() {
    String steps = "[ [1.5, null],\n[-2, NaN] ]";
    String json =
        """
        {"inputs": [{"series": %s}, {"logs": [ "1"]}, [1, 2]], "other": {"series": [1]}, "pad": "%s"}
        """;
    JsonNode read = bodies.read(("\uFEFF" + json.formatted(steps, LONG)).getBytes(UTF_8));
    assertThat(read.at("/inputs/0/series").textValue()).isEqualTo(steps);
    assertThat(List.of("/inputs/1/logs", "/inputs/2", "/other/series"))
        .allMatch(path -> read.at(path).isArray());
  }

  @Test
  void structureAndEscapesCostMoreThanTheirBytes() {
    assertThat(timesItsSize("\"" + LONG + "\"")).isBetween(2.0, 2.1);
    assertThat(timesItsSize("\"" + LONG + "\\n\"")).isBetween(4.0, 4.1);
    assertThat(timesItsSize("\"" + LONG + "é\"")).isBetween(7.0, 8.1);
    assertThat(timesItsSize("[" + "{},".repeat(4000) + "{}]")).isGreaterThan(50);
    String atTheLimit = "{\"a\": [" + "-1.5e3, true,\"b\",[],".repeat(1998) + "0, 0, 0, 0, null]}";
    assertThat(timesItsSize(atTheLimit)).isPositive();
    assertThat(bodies.read(atTheLimit.getBytes(UTF_8))).hasSize(1);
    assertThatThrownBy(() -> timesItsSize(atTheLimit.replace("null", "0,0")))
        .hasMessageContaining("--max-json-values");
  }

  private double timesItsSize(String json) {
    byte[] body = json.getBytes(UTF_8);
    return bodies.memoryFor(body) / (double) body.length;
  }
}
