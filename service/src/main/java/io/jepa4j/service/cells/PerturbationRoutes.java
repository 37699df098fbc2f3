package io.jepa4j.service.cells;

import static io.jepa4j.core.error.Jepa4jException.Kind.INVALID;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.jepa4j.core.cells.Perturbation;
import io.jepa4j.core.storage.Json;
import io.jepa4j.inference.model.Perturbed;
import io.jepa4j.inference.model.Query;
import io.jepa4j.service.access.ReadOnly;
import io.jepa4j.service.request.Calls;
import io.jepa4j.service.request.Replies;
import io.vertx.ext.web.RoutingContext;
import jakarta.ws.rs.POST;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.Produces;
import jakarta.ws.rs.core.MediaType;
import jakarta.ws.rs.core.Response;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletionStage;

/** Predicts what a perturbation does to cells. */
@Path("/perturb")
@Produces(MediaType.WILDCARD)
@ReadOnly
public final class PerturbationRoutes {
  private static final List<String> FIELDS = List.of("genes", "type", "dose");
  private static final String EXAMPLE =
      "{\"genes\": [\"STAT1\"], \"type\": \"knockout\", \"dose\": 1}";

  /** The change is a tree, since maps are written in the order of their keys. */
  @SuppressWarnings("ArrayRecordComponent")
  private record Reply(
      float[] embedding, ObjectNode change, List<String> missingGenes, List<String> unseen) {
    static Reply of(Perturbed perturbed, int most) {
      ObjectNode change = Json.MAPPER.createObjectNode();
      perturbed.change().entrySet().stream()
          .limit(most)
          .forEach(gene -> change.put(gene.getKey(), gene.getValue()));
      return new Reply(perturbed.embedding(), change, perturbed.missingGenes(), perturbed.unseen());
    }
  }

  private final Calls calls;

  PerturbationRoutes(Calls calls) {
    this.calls = calls;
  }

  @POST
  public CompletionStage<Response> perturb(RoutingContext http) {
    return calls.answer(
        http,
        Set.of("perturbation", "normalize", "top_k"),
        call -> {
          int most = call.options().count("top_k", Integer.MAX_VALUE);
          return call.run(
              call.payload().inputs(),
              Query.perturbed(
                  perturbation(call.options().json("perturbation")),
                  call.options().flag("normalize", true)),
              all ->
                  Replies.json(all.stream().map(perturbed -> Reply.of(perturbed, most)).toList()));
        });
  }

  private static Perturbation perturbation(JsonNode given) {
    given
        .fieldNames()
        .forEachRemaining(
            field -> {
              if (!FIELDS.contains(field)) {
                throw INVALID.because(
                    "a perturbation has no \"%.60s\". Give one such as %s.", field, EXAMPLE);
              }
            });
    JsonNode genes = given.path("genes");
    List<JsonNode> names = genes.isArray() ? genes.valueStream().toList() : List.of(genes);
    if (!names.stream().allMatch(JsonNode::isTextual)
        || (given.hasNonNull("dose") && !given.path("dose").isNumber())) {
      throw INVALID.because(
          "\"perturbation\" needs the names of genes, and any dose as a number. Give one such as"
              + " %s.",
          EXAMPLE);
    }
    return new Perturbation(
        names.stream().map(JsonNode::textValue).toList(),
        given.hasNonNull("type") ? Perturbation.Type.named(given.path("type").asText()) : null,
        given.hasNonNull("dose") ? given.path("dose").doubleValue() : null);
  }
}
