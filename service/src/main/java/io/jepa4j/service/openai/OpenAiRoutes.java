package io.jepa4j.service.openai;

import io.jepa4j.inference.model.Query;
import io.jepa4j.service.access.ReadOnly;
import io.jepa4j.service.model.Models;
import io.jepa4j.service.model.ServedModel;
import io.jepa4j.service.request.Call;
import io.jepa4j.service.request.Calls;
import io.jepa4j.service.request.Input;
import io.jepa4j.service.request.Replies;
import io.vertx.ext.web.RoutingContext;
import jakarta.ws.rs.GET;
import jakarta.ws.rs.POST;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.PathParam;
import jakarta.ws.rs.Produces;
import jakarta.ws.rs.core.MediaType;
import jakarta.ws.rs.core.Response;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.stream.IntStream;

/** Embeddings and the list of models. {@code META-INF/openapi.yaml} describes them. */
@Path("/v1")
@Produces(MediaType.WILDCARD)
@ReadOnly
public final class OpenAiRoutes {
  private enum Encoding {
    FLOAT,
    BASE64;

    /** Jackson writes bytes as base64. */
    Object encode(float[] vector) {
      if (this == FLOAT) {
        return vector;
      }
      ByteBuffer bytes =
          ByteBuffer.allocate(Float.BYTES * vector.length).order(ByteOrder.LITTLE_ENDIAN);
      bytes.asFloatBuffer().put(vector);
      return bytes.array();
    }
  }

  private record Embedding(String object, int index, Object embedding) {}

  private record Usage(long promptTokens, long totalTokens) {}

  private record Embeddings(String object, List<Embedding> data, String model, Usage usage) {}

  private record Model(String id, String object, long created, String ownedBy) {}

  private record ModelList(String object, List<Model> data) {}

  private final Calls calls;
  private final Models models;

  OpenAiRoutes(Calls calls, Models models) {
    this.calls = calls;
    this.models = models;
  }

  @POST
  @Path("embeddings")
  public CompletionStage<Response> embeddings(RoutingContext http) {
    return calls.answer(
        http,
        Set.of("input", "encoding_format", "dimensions", "user", "truncate"),
        OpenAiRoutes::embed);
  }

  @GET
  @Path("models")
  public Response list() {
    return Replies.json(
            new ModelList("list", models.all().stream().map(OpenAiRoutes::describe).toList()))
        .build();
  }

  /** A hub id has a slash in it. */
  @GET
  @Path("models/{model:.+}")
  public Response retrieve(@PathParam("model") String name) {
    return Replies.json(describe(models.named(name))).build();
  }

  private static CompletableFuture<Response> embed(Call call) {
    Encoding encoding =
        call.options().choice("encoding_format", Encoding.class).orElse(Encoding.FLOAT);
    List<Input> inputs = call.payload().inputs("input");
    ServedModel served = call.model(Query.embedding(), inputs);
    call.requireWholeVectors(inputs);
    return call.run(
        inputs,
        Query.embedding(),
        vectors -> {
          List<Embedding> data =
              IntStream.range(0, vectors.size())
                  .mapToObj(i -> new Embedding("embedding", i, encoding.encode(vectors.get(i))))
                  .toList();
          long tokens = call.tokens();
          return Replies.json(
              new Embeddings("list", data, served.name(), new Usage(tokens, tokens)));
        });
  }

  private static Model describe(ServedModel served) {
    return new Model(served.name(), "model", served.loaded().getEpochSecond(), "jepa4j");
  }
}
