package io.jepa4j.service.cells;

import static io.jepa4j.core.error.Jepa4jException.Kind.INVALID;

import com.fasterxml.jackson.annotation.JsonValue;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.jepa4j.core.cells.Perturbation;
import io.jepa4j.core.storage.Json;
import io.jepa4j.inference.model.Perturbed;
import io.jepa4j.inference.model.Query;
import io.jepa4j.service.request.Call;
import io.jepa4j.service.request.Options;
import io.jepa4j.service.request.Reply;
import io.jepa4j.service.request.Route;
import io.jepa4j.service.request.Routes;
import jakarta.inject.Singleton;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Predicts what a perturbation does to cells. */
@Singleton
final class PerturbationRoutes implements Routes {
  private static final List<String> FIELDS = List.of("genes", "type", "dose");
  private static final String EXAMPLE =
      "{\"genes\": [\"STAT1\"], \"type\": \"knockout\", \"dose\": 1}";

  private record PerturbOptions(
      JsonNode perturbation, @Nullable Integer topK, @Options.Default("true") boolean normalize) {}

  private record PerturbReply(@JsonValue List<PerturbedCell> all) {}

  /** The change is a tree, since maps are written in the order of their keys. */
  @SuppressWarnings("ArrayRecordComponent")
  private record PerturbedCell(
      float[] embedding, ObjectNode change, List<String> missingGenes, List<String> unseen) {
    static PerturbedCell of(Perturbed cell, @Nullable Integer topK) {
      ObjectNode change = Json.MAPPER.createObjectNode();
      cell.change().entrySet().stream()
          .limit(topK == null ? Long.MAX_VALUE : topK)
          .forEach(gene -> change.put(gene.getKey(), gene.getValue()));
      return new PerturbedCell(cell.embedding(), change, cell.missingGenes(), cell.unseen());
    }
  }

  @Override
  public List<Route<?, ?>> routes() {
    return List.of(
        Route.query("/perturb", PerturbOptions.class, PerturbReply.class, this::perturb));
  }

  private CompletableFuture<Reply<PerturbReply>> perturb(Call call, PerturbOptions options) {
    return call.run(
        Query.perturbed(perturbation(options.perturbation()), options.normalize()),
        all -> {
          Stream<PerturbedCell> cells =
              all.stream().map(cell -> PerturbedCell.of(cell, options.topK()));
          return call.reply().json(new PerturbReply(cells.toList()));
        });
  }

  private static Perturbation perturbation(JsonNode given) {
    for (Map.Entry<String, JsonNode> field : given.properties()) {
      if (!FIELDS.contains(field.getKey())) {
        throw INVALID.because(
            "a perturbation has no \"%.60s\". Give one such as %s.", field.getKey(), EXAMPLE);
      }
    }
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
