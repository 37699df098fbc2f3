package io.jepa4j.service.route;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import io.jepa4j.core.storage.Json;
import io.jepa4j.core.tensor.FloatFormat;
import io.jepa4j.core.tensor.Vectors;
import io.jepa4j.core.testing.Pictures;
import io.jepa4j.core.testing.TinyModels;
import io.jepa4j.core.vision.image.ImageDecoder;
import io.jepa4j.core.vision.image.Picture;
import io.jepa4j.inference.model.Label;
import io.quarkus.test.common.QuarkusTestResource;
import io.quarkus.test.junit.QuarkusTest;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Base64;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@QuarkusTest
@QuarkusTestResource(TinyService.class)
class RoutesTest {
  private static final byte[] CAT = Pictures.png(1);
  private static final byte[] DOG = Pictures.png(2);

  @Test
  void everyWayOfSendingAnImageGivesTheSameUnitVector() {
    float[] vector = Client.post("/embed", CAT).as(float[][].class)[0];
    assertThat(Vectors.dot(vector, vector)).isCloseTo(1, within(1e-5));
    List<Client.Reply> replies = new ArrayList<>(List.of(Client.files("/embed", CAT, DOG)));
    for (String type :
        List.of(
            "application/x-www-form-urlencoded",
            "application/json",
            "image/jpeg",
            "multipart/form-data")) {
      replies.add(Client.post("/embed", CAT, "Content-Type", type));
    }
    for (Object item :
        List.of(
            Client.base64(CAT),
            Base64.getMimeEncoder().encodeToString(CAT),
            Base64.getUrlEncoder().withoutPadding().encodeToString(CAT),
            "data:image/gif;base64," + Client.base64(CAT),
            Map.of("image", Client.base64(CAT)),
            List.of(Client.base64(CAT), Client.base64(DOG)))) {
      replies.add(Client.post("/embed", Json.write(Map.of("inputs", item)).getBytes(UTF_8)));
    }
    assertThat(replies)
        .allSatisfy(
            reply ->
                assertThat(reply.as(float[][].class)[0]).containsExactly(vector, within(1e-5f)));
  }

  @Test
  void concurrentClientsEachGetTheirOwnAnswer() {
    List<float[]> alone =
        IntStream.range(0, 8)
            .mapToObj(i -> Client.post("/embed?model=jepa", Pictures.png(i)).as(float[][].class)[0])
            .toList();
    ExecutorService clients = Executors.newFixedThreadPool(16);
    List<CompletableFuture<Client.Reply>> replies =
        IntStream.range(0, 90)
            .mapToObj(
                i ->
                    CompletableFuture.supplyAsync(
                        () ->
                            Client.post(
                                "/embed?model=jepa",
                                i % 9 == 8 ? Pictures.half(CAT) : Pictures.png(i % 9)),
                        clients))
            .toList();
    for (int i = 0; i < replies.size(); i++) {
      if (i % 9 == 8) {
        replies.get(i).join().failedWith(422, "PNG");
      } else {
        assertThat(replies.get(i).join().as(float[][].class)[0])
            .containsExactly(alone.get(i % 9), within(1e-5f));
      }
    }
    clients.shutdown();
  }

  @Test
  void poolingsAgreeWithTheTokens() {
    float[][] tokens = Client.post("/embed_all", CAT).as(float[][][].class)[0];
    assertThat(tokens).hasDimensions(17, TinyModels.WIDTH);
    assertThat(Client.post("/embed?normalize=false", CAT).as(float[][].class)[0])
        .containsExactly(tokens[0], within(1e-5f));
    float mean =
        Client.json(
                "/embed",
                Map.of("inputs", Client.base64(CAT), "pooling", "mean", "normalize", false))
            .as(float[][].class)[0][0];
    assertThat((double) mean)
        .isCloseTo(
            Arrays.stream(tokens).skip(1).mapToDouble(token -> token[0]).average().orElseThrow(),
            within(1e-5));
  }

  @Test
  void npyHoldsTheSameNumbers() {
    byte[] npy = Client.post("/embed", CAT, "Accept", "application/x-npy").response().body();
    assertThat(new String(npy, ISO_8859_1)).startsWith("\u0093NUMPY").contains("(1,48,)");
    assertThat(npy)
        .endsWith(FloatFormat.toBytes(Client.post("/embed", CAT).as(float[][].class)[0]));
  }

  @Test
  void similarityIsTheCosineInBothSpellings() {
    float[][] vectors = Client.files("/embed", CAT, DOG).as(float[][].class);
    float[] expected = {1, (float) Vectors.dot(vectors[0], vectors[1])};
    List<String> both = List.of(Client.base64(CAT), Client.base64(DOG));
    for (Client.Reply reply :
        List.of(
            Client.json(
                "/similarity", Map.of("inputs", Map.of("source", both.get(0), "candidates", both))),
            Client.json(
                "/similarity",
                Map.of("inputs", Map.of("source_sentence", both.get(0), "sentences", both))),
            Client.files("/similarity", CAT, CAT, DOG))) {
      assertThat(reply.as(float[].class)).containsExactly(expected, within(1e-5f));
    }
  }

  @Test
  void theFirstModelThatCanAnswerDoes() {
    assertThat(Client.post("/embed", CAT).header("X-Model")).isEqualTo("vit");
    Client.Reply surprise = Client.post("/surprise", CAT);
    assertThat(surprise.header("X-Model")).isEqualTo("jepa");
    assertThat(surprise.as(JsonNode.class).at("/0/map/3/3").asDouble()).isPositive();
    Client.post("/surprise?model=vit", CAT).failedWith(422, "no predictor");
    Client.post("/embed?model=jepa&pooling=cls", CAT).failedWith(422, "no class token");
    Client.post("/embed?model=nobody", CAT).failedWith(404, "[vit, jepa]");
  }

  @Test
  void classifyRanksTheLabelsOfTheChosenHead() {
    Label[] all = Client.post("/classify", CAT).as(Label[].class);
    assertThat(all).extracting(Label::label).containsExactlyInAnyOrderElementsOf(TinyModels.LABELS);
    assertThat(all).isSortedAccordingTo(Comparator.comparingDouble(Label::score).reversed());
    assertThat(Arrays.stream(all).mapToDouble(Label::score).sum()).isCloseTo(1, within(1e-5));
    assertThat(
            Client.json("/classify", Map.of("inputs", List.of(Client.base64(CAT)), "top_k", 1))
                .as(Label[][].class)[0])
        .containsExactly(all[0]);
    assertThat(Client.post("/classify?head=pooler", CAT).as(Label[].class)).isNotEqualTo(all);
    Client.post("/classify?head=other", CAT).failedWith(404, "[linear, pooler]");
    Client.post("/classify?model=jepa", CAT).failedWith(422, "jepa4j fit classify");
  }

  @Test
  void everyFormatOfASegmentationTellsTheSameStory() throws IOException {
    ImageDecoder decoder = new ImageDecoder();
    Client.Reply png = Client.post("/segment?format=png&head=plain", CAT);
    assertThat(png.header("Content-Type")).isEqualTo("image/png");
    Picture classes = decoder.decode(png.response().body());
    assertThat(List.of(classes.width(), classes.height())).containsExactly(40, 30);
    JsonNode segments = Client.post("/segment?head=plain", CAT).as(JsonNode.class);
    assertThat(segments.findValues("area").stream().mapToInt(JsonNode::asInt).sum())
        .isEqualTo(40 * 30);
    assertThat(segments.size()).isGreaterThan(1);
    for (JsonNode segment : segments) {
      int index = TinyModels.LABELS.indexOf(segment.get("label").asText());
      Picture mask = decoder.decode(segment.get("mask").binaryValue());
      int[] inside =
          IntStream.range(0, 40 * 30).filter(i -> classes.at(i % 40, i / 40, 0) == index).toArray();
      assertThat(
              IntStream.range(0, 40 * 30).filter(i -> mask.at(i % 40, i / 40, 0) == 255).toArray())
          .isEqualTo(inside);
      assertThat(segment.at("/box/ymax").asInt()).isEqualTo(inside[inside.length - 1] / 40 + 1);
      assertThat(segment.at("/box/xmin").asInt())
          .isEqualTo(Arrays.stream(inside).map(i -> i % 40).min().orElseThrow());
    }
    Picture overlay = decoder.decode(Client.post("/segment?format=overlay", CAT).response().body());
    assertThat(overlay.at(5, 5, 0)).isEqualTo((decoder.decode(CAT).at(5, 5, 0) + 255) / 2);
    assertThat(
            Client.files("/segment?format=rle", CAT, DOG)
                .as(JsonNode.class)
                .at("/1/0/mask/size")
                .toString())
        .isEqualTo("[30,40]");
    Client.files("/segment?format=png", CAT, DOG).failedWith(400, "one picture");
    Client.post("/segment?model=vit", CAT).failedWith(422, "jepa4j fit segment");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "",
        "null",
        "[]",
        "\"\"",
        "{}",
        "{\"inputs\": \"\"}",
        "{\"inputs\": []}",
        "{\"inputs\": null}",
        "{\"inputs\": [null]}",
        "{\"inputs\": 3}",
        "{\"inputs\"",
        "{\"inputs\": {\"image\": \"?\"}}"
      })
  void emptyAndMalformedBodiesAre400(String body) {
    Client.json("/embed", body).failedWith(400, ". ");
    Client.json("/similarity", body).failedWith(400, ". ");
  }

  @Test
  void aBadInputIsNamedWithItsStatus() {
    Client.files("/embed", CAT, Pictures.half(CAT))
        .failedWith(422, "inputs[1] (../1.png): the PNG is cut off");
    Client.files("/embed", CAT, new byte[0])
        .failedWith(422, "inputs[1] (../1.png): the file is empty");
    Client.post("/embed", "%PDF-1.7".getBytes(UTF_8)).failedWith(415, "not an image");
    Client.post("/embed", Pictures.pngBomb()).failedWith(413, "60000 x 60000");
    Client.json("/embed", Map.of("inputs", List.of(Client.base64(CAT), "a sentence")))
        .failedWith(422, "inputs[1]: the model \"vit\" takes image inputs, not text");
    Client.post("/embed?normalise=false", CAT).failedWith(400, "Did you mean \"normalize\"?");
    Client.post("/embed?normalize=perhaps", CAT).failedWith(400, "true or false");
    Client.post("/embed", "--x".getBytes(UTF_8), "Content-Type", "multipart/form-data; boundary=x")
        .failedWith(400, "multipart");
    Client.get("/embed").failedWith(405, "Method Not Allowed");
    Client.get("/nowhere").failedWith(404, "Not Found");
  }

  @Test
  void theServiceDescribesItself() {
    JsonNode models = Client.get("/models").as(JsonNode.class);
    assertThat(models.findValuesAsText("precision")).containsExactly("fp32", "int8");
    assertThat(models.at("/0/dimension").asInt()).isEqualTo(TinyModels.WIDTH);
    JsonNode openApi = Client.get("/q/openapi?format=json").as(JsonNode.class);
    assertThat(models.get(0).fieldNames())
        .toIterable()
        .allMatch(openApi.at("/components/schemas/Model/properties")::has);
    for (String path :
        List.of("/q/health/live", "/q/health/ready", "/q/health/started", "/q/swagger-ui/")) {
      assertThat(Client.get(path).status()).as(path).isEqualTo(200);
    }
  }
}
