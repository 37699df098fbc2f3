package io.jepa4j.service.route;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import io.jepa4j.core.testing.Pictures;
import io.jepa4j.core.vision.image.ImageDecoder;
import io.quarkus.test.common.QuarkusTestResource;
import io.quarkus.test.junit.QuarkusTest;
import org.junit.jupiter.api.Test;

@QuarkusTest
@QuarkusTestResource(TinyService.class)
class CollectionsTest {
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

  private static Client.Reply put(String path, String json) {
    return Client.send("PUT", path, json);
  }
}
