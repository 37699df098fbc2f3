package io.jepa4j.service.route;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import io.jepa4j.core.testing.Pictures;
import io.jepa4j.core.testing.TinyText;
import io.quarkus.test.junit.QuarkusTest;
import io.quarkus.test.junit.TestProfile;
import java.net.http.HttpRequest;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@QuarkusTest
@TestProfile(EveryModality.class)
class TextRoutesTest {
  private static final String FITTING = "the " + "cat ".repeat(TinyText.MAX_TOKENS - 3);
  private static final String TOO_LONG = FITTING + "dog";

  @Test
  void everyWayToSendATextGivesOneVector() {
    float[] expected = embed("the café");
    String uri = "data:text/plain;base64," + Client.base64("the café".getBytes(UTF_8));
    for (Client.Reply reply :
        List.of(
            Client.json("/embed", Map.of("inputs", Map.of("text", "the café"))),
            Client.json("/embed", Map.of("inputs", uri)),
            Client.json("/embed", Map.of("inputs", List.of(3, 7))),
            Client.json("/embed", Map.of("inputs", List.of(List.of(1, 3, 7, 2)))),
            Client.post("/embed", "the café".getBytes(StandardCharsets.UTF_16)),
            Client.files("/embed", "the café".getBytes(StandardCharsets.ISO_8859_1)))) {
      assertThat(reply.as(float[][].class)).hasNumberOfRows(1);
      assertThat(reply.as(float[][].class)[0]).containsExactly(expected, within(1e-6f));
      assertThat(reply.header("X-Model")).isEqualTo("words");
    }
    assertThat(Client.post("/embed", Pictures.png(1)).header("X-Model")).isEqualTo("pictures");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "\"Hello,\" she said {twice}",
        "[info] the cat",
        "{\"a\": 1}\n{\"a\": 2}",
        "data:cat,dog",
        "null and void"
      })
  void aTextThatStartsLikeSomethingElseStaysText(String text) {
    float[] expected =
        Client.json("/embed", Map.of("inputs", Map.of("text", text))).as(float[][].class)[0];
    assertThat(embed(text)).isEqualTo(expected);
    assertThat(Client.post("/embed", text.getBytes(UTF_8)).as(float[][].class)[0])
        .isEqualTo(expected);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"/embed", "/embed_all", "/classify", "/surprise", "/similarity", "/v1/embeddings"})
  void aTextOverTheLimitIsRefusedOrItsCutIsReported(String route) {
    Function<String, Object> body =
        text ->
            switch (route) {
              case "/similarity" ->
                  Map.of("inputs", Map.of("source_sentence", "a", "sentences", List.of(text)));
              case "/v1/embeddings" -> Map.of("input", List.of("a", text));
              default -> Map.of("inputs", List.of("a", text));
            };
    Client.Reply fitting = Client.json(route + "?truncate=true", body.apply(FITTING));
    assertThat(fitting.header("X-Truncated")).isEmpty();
    Client.Reply refused = Client.json(route, body.apply(TOO_LONG));
    assertThat(refused.status()).isEqualTo(413);
    assertThat(new String(refused.response().body(), UTF_8))
        .contains("the text has 49 tokens, and the limit is 48");
    Client.Reply cut = Client.json(route + "?truncate=true", body.apply(TOO_LONG));
    assertThat(cut.header("X-Truncated")).isEqualTo("1");
    assertThat(cut.as(JsonNode.class)).isEqualTo(fitting.as(JsonNode.class));
  }

  @Test
  void theStartOfATextCanGoInsteadOfItsEnd() {
    Client.Reply cut =
        Client.json(
            "/embed", Map.of("inputs", TOO_LONG, "truncate", true, "truncation_direction", "Left"));
    assertThat(cut.as(float[][].class)[0]).isEqualTo(embed(TOO_LONG.substring("the ".length())));
  }

  @Test
  void tokensAreCountedAndNamed() {
    assertThat(
            Client.json("/v1/embeddings", Map.of("input", List.of("the cat", "a")))
                .as(JsonNode.class)
                .at("/usage/total_tokens")
                .asInt())
        .isEqualTo(7);
    JsonNode surprise =
        Client.json("/surprise", Map.of("inputs", "The 😀 Café")).as(JsonNode.class).get(0);
    assertThat(surprise.get("tokens"))
        .map(JsonNode::asText)
        .containsExactly("", "The", " 😀", " Café", "");
    assertThat(surprise.get("map")).hasSize(5).allMatch(error -> error.asDouble() > 0);
    assertThat(
            Client.json("/classify", Map.of("inputs", List.of(3, 4)))
                .as(JsonNode.class)
                .get(0)
                .has("label"))
        .isTrue();
  }

  @Test
  void generationAndPredictionFindTheModelThatCan() {
    Client.Reply reply =
        Client.json(
            "/generate",
            Map.of(
                "inputs",
                List.of("x", "The cat sat"),
                "parameters",
                Map.of("max_new_tokens", 7, "do_sample", false)));
    JsonNode second = reply.as(JsonNode.class).get(1);
    int[] ids = second.get("token_ids").valueStream().mapToInt(JsonNode::asInt).toArray();
    assertThat(reply.header("X-Model")).isEqualTo("bytes");
    assertThat(ids).hasSize(7);
    assertThat(second.get("generated_text").asText())
        .isEqualTo(TinyText.BYTES.preprocessing().loaded().decode(ids));
    assertThat(second.get("finish_reason").asText()).isEqualTo("length");
    assertThat(
            Client.json("/generate?truncate=true", Map.of("inputs", TOO_LONG))
                .header("X-Truncated"))
        .isEqualTo("0");

    assertThat(Client.json("/embed?predict=true", Map.of("inputs", "Why?")).as(float[][].class)[0])
        .hasSize(TinyText.WIDTH)
        .isNotEqualTo(
            Client.json("/embed?model=bytes", Map.of("inputs", "Why?")).as(float[][].class)[0]);
    Client.json("/embed?predict=true", Map.of("inputs", "a".repeat(TinyText.MAX_TOKENS)))
        .failedWith(413, "the limit is 47");
  }

  @Test
  void whatCannotBeDoneIsRefusedByName() {
    Client.json("/generate?model=words", Map.of("inputs", "a"))
        .failedWith(422, "no head to generate with");
    Client.json("/generate", Map.of("inputs", "a", "parameters", Map.of("do_sample", true)))
        .failedWith(422, "\"do_sample\" is not offered");
    Client.json("/embed?model=words&predict=true", Map.of("inputs", "a"))
        .failedWith(422, "does not predict answers");
    Client.json("/embed", Map.of("inputs", "a", "prompt_name", "query"))
        .failedWith(422, "prompt_name");
    Client.json("/embed", Map.of("inputs", "a", "dimensions", 8))
        .failedWith(422, "cannot be shortened");
    Client.json("/embed?windows=true", Map.of("inputs", "a"))
        .failedWith(422, "this works on pictures");
    Client.json("/embed", Map.of("inputs", List.of("a", " ")))
        .failedWith(400, "inputs[1]: the input is empty");
    Client.json("/embed", Map.of("inputs", List.of(List.of(3), List.of(9906))))
        .failedWith(400, "inputs[1]: the token 9906");
    Client.post("/embed?model=words", Pictures.png(1)).failedWith(422, "an image or a video");
    Client.post("/embed", "{\"inputs\": \"a".getBytes(UTF_8)).failedWith(400, "not valid JSON");
  }

  @Test
  void aCollectionOfTextsIsSearchedByOneAndReportsCutsByItem() {
    JsonNode made =
        Client.send(
                Client.request("/collections/notes?model=words")
                    .PUT(HttpRequest.BodyPublishers.noBody()))
            .as(JsonNode.class);
    assertThat(made.get("thumbnails").asBoolean()).isFalse();
    Map<String, Object> items =
        Map.of(
            "items",
            List.of(
                Map.of("id", "given", "vector", embed("a b c")),
                Map.of("id", "short", "input", "the dog sat"),
                Map.of("id", "long", "input", TOO_LONG)));
    Client.json("/collections/notes/items", items).failedWith(413, "items[2]");
    assertThat(Client.json("/collections/notes/items?truncate=true", items).header("X-Truncated"))
        .isEqualTo("2");
    JsonNode best =
        Client.json("/collections/notes/search", Map.of("input", "The dog sat"))
            .as(JsonNode.class)
            .get(0);
    assertThat(best.get("id").asText()).isEqualTo("short");
    assertThat(best.get("score").asDouble()).isCloseTo(1, within(1e-5));
  }

  private static float[] embed(String text) {
    return Client.json("/embed", Map.of("inputs", text)).as(float[][].class)[0];
  }
}
