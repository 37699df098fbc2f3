package io.jepa4j.service.route;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import io.jepa4j.core.testing.Pictures;
import io.jepa4j.core.vision.image.ImageDecoder;
import io.quarkus.test.common.QuarkusTestResource;
import io.quarkus.test.junit.QuarkusTest;
import java.net.URLEncoder;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.junit.jupiter.api.Test;

@QuarkusTest
@QuarkusTestResource(TinyService.class)
class CollectionsTest {
  private static final String CATS = URLEncoder.encode("{\"kind\": \"cat\"}", UTF_8);

  @Test
  void filesGoInAndTheMostSimilarComeOut() {
    assertThat(
            put("/collections/pets", "{\"model\": \"jepa\"}")
                .as(JsonNode.class)
                .get("count")
                .asInt())
        .isZero();
    Client.files("/collections/pets/items", Pictures.png(0), Pictures.png(1), Pictures.png(2))
        .as(JsonNode.class);
    JsonNode hits = Client.post("/collections/pets/search?k=2", Pictures.png(1)).as(JsonNode.class);
    assertThat(hits.findValuesAsText("id")).hasSize(2).startsWith("../1.png");
    assertThat(hits.at("/0/score").asDouble()).isCloseTo(1, within(1e-5));
    assertThat(
            new ImageDecoder()
                .decode(Client.get("/collections/pets/thumbnails/..%2F1.png").response().body())
                .width())
        .isEqualTo(40);
    Client.post("/collections/pets/search?model=vit", Pictures.png(1))
        .failedWith(409, "made with \"jepa\"");
    put("/collections/pets", "").failedWith(409, "exists with another model");
  }

  @Test
  void mistakesAreNamed() {
    put("/collections/own", "{\"dimension\": 2}").as(JsonNode.class);
    put("/collections/Own%20One", "{}").failedWith(400, "cannot name a collection");
    put("/collections/wide", "{\"dimension\": 4097}").failedWith(400, "4096");
    Client.get("/collections/none").failedWith(404, "PUT /collections/none");
    Client.post("/collections/own/items?id=x", Pictures.png(1))
        .failedWith(409, "belongs to no model");
    Client.json(
            "/collections/own/items",
            "{\"items\": [{\"id\": \"a\", \"vector\": [1, 2], \"meta\": {}}]}")
        .failedWith(400, "\"meta\" would not be stored");
    Client.json("/collections/own/search", "{\"vector\": [1, 2], \"id\": \"a\"}")
        .failedWith(400, "one query");
    Client.json("/collections/own/search", "{\"vector\": [1, 2], \"filter\": {\"a\": {\"b\": 1}}}")
        .failedWith(400, "gt, gte, lt or lte");
    Client.json("/collections/own/search", "{\"vector\": [0, 0]}").failedWith(400, "is zero");
  }

  @Test
  void aRequestThatDeletesRefusesWhateverMightHaveNarrowedItDown() {
    petsIn("/collections/spared");
    for (String path : List.of("/collections/spared", "/collections/spared/items/a")) {
      for (String query : List.of("filter=" + CATS, "filter=", "filter", "id=a", "dry_run=true")) {
        Client.send("DELETE", path + "?" + query, "").failedWith(400, "nothing was deleted");
      }
      for (String body :
          List.of("{\"filter\": {}}", "{\"filter\": null}", "{\"inputs\": [\"a\"]}")) {
        Client.send("DELETE", path, body).failedWith(400, "nothing was deleted");
      }
      Client.send("DELETE", path, "filter=cats").failedWith(400, "not JSON");
      Client.send("DELETE", path, "[\"a\"]").failedWith(400, "not a JSON object");
    }
    for (String id : List.of("..", "%2E%2E", "a/../..")) {
      Client.send("DELETE", "/collections/spared/items/" + id, "").failedWith(400, "dots");
    }
    Client.send("DELETE", "/collections/spared;filter=x", "").failedWith(400, "cannot name");
    assertThat(Client.get("/collections/spared").as(JsonNode.class).get("count").asInt())
        .isEqualTo(3);

    Client.send("DELETE", "/collections/spared", "{}").as(JsonNode.class);
    Client.get("/collections/spared").failedWith(404, "no collection");
  }

  @Test
  void aListingHonoursItsFilterFromPageToPage() {
    petsIn("/collections/listed");
    String cats = "/collections/listed/items?limit=1&filter=" + CATS;
    JsonNode first = Client.get(cats).as(JsonNode.class);
    JsonNode second = Client.get(cats + "&after=" + first.get("next").asText()).as(JsonNode.class);
    assertThat(first.findValuesAsText("id")).containsExactly("a");
    assertThat(second.findValuesAsText("id")).containsExactly("c");
    assertThat(second.has("next")).isFalse();
    assertThat(
            Client.send("GET", "/collections/listed/items", "{\"filter\": {\"kind\": \"dog\"}}")
                .as(JsonNode.class)
                .findValuesAsText("id"))
        .containsExactly("b");
    Client.get(cats + "&filter=%7B%7D").failedWith(400, "given twice");
    Client.get(cats + "%7B%7D").failedWith(400, "not valid JSON");
    Client.get("/collections/listed/items?filter.kind=cat").failedWith(400, "would be ignored");
  }

  @Test
  void everyOtherRouteRefusesAFilter() {
    JsonNode paths = Client.get("/q/openapi?format=json").as(JsonNode.class).get("paths");
    List<String> honouring = new ArrayList<>();
    for (Map.Entry<String, JsonNode> route : paths.properties()) {
      String path = route.getKey().replaceAll("\\{\\w+}", "none") + "?filter=" + CATS;
      for (String method : List.of("get", "put", "post", "delete")) {
        JsonNode operation = route.getValue().path(method);
        if (operation.path("parameters").toString().contains("/filter")) {
          honouring.add(operation.get("operationId").asText());
        } else if (operation.isObject()) {
          Client.Reply reply = Client.send(method.toUpperCase(Locale.ROOT), path, "");
          assertThat(reply.status()).as(method + path).isEqualTo(400);
          assertThat(reply.response().body()).asString(UTF_8).contains("\\\"filter\\\"");
        }
      }
    }
    assertThat(honouring).containsExactlyInAnyOrder("listItems", "search");
  }

  private static void petsIn(String collection) {
    put(collection, "{\"dimension\": 1}").as(JsonNode.class);
    List<Map<String, Object>> items = new ArrayList<>();
    for (String id : List.of("a", "b", "c")) {
      Map<String, String> metadata = Map.of("kind", id.equals("b") ? "dog" : "cat");
      items.add(Map.of("id", id, "vector", List.of(1), "metadata", metadata));
    }
    Client.json(collection + "/items", Map.of("items", items)).as(JsonNode.class);
  }

  private static Client.Reply put(String path, String json) {
    return Client.send("PUT", path, json);
  }
}
