package io.jepa4j.service.openai;

import static io.vertx.core.http.HttpMethod.GET;
import static java.util.concurrent.CompletableFuture.completedFuture;

import io.jepa4j.inference.model.Query;
import io.jepa4j.service.model.ServedModel;
import io.jepa4j.service.request.Call;
import io.jepa4j.service.request.Input;
import io.jepa4j.service.request.Options;
import io.jepa4j.service.request.Reply;
import io.jepa4j.service.request.Route;
import io.jepa4j.service.request.Route.NoOptions;
import io.jepa4j.service.request.Routes;
import jakarta.inject.Singleton;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** Embeddings and the list of models, in OpenAI's shapes. */
@Singleton
final class OpenAiRoutes implements Routes {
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

  private record OpenAiOptions(
      @Nullable Object input,
      @Options.Default("float") Encoding encodingFormat,
      @Nullable Integer dimensions,
      @Nullable Object user) {}

  private record OpenAiEmbeddings(
      String object, List<OpenAiEmbedding> data, String model, OpenAiUsage usage) {}

  private record OpenAiEmbedding(String object, int index, Object embedding) {}

  private record OpenAiUsage(long promptTokens, long totalTokens) {}

  private record OpenAiModels(String object, List<OpenAiModel> data) {}

  private record OpenAiModel(String id, String object, long created, String ownedBy) {
    static OpenAiModel of(ServedModel served) {
      return new OpenAiModel(served.name(), "model", served.loaded().getEpochSecond(), "jepa4j");
    }
  }

  @Override
  public List<Route<?, ?>> routes() {
    return List.of(
        Route.query("/v1/embeddings", OpenAiOptions.class, OpenAiEmbeddings.class, this::embed),
        Route.of(GET, "/v1/models", NoOptions.class, OpenAiModels.class, this::list),
        // A hub id has a slash in it.
        Route.of(GET, "/v1/models/{model*}", NoOptions.class, OpenAiModel.class, this::retrieve));
  }

  private CompletableFuture<Reply<OpenAiModels>> list(Call call, NoOptions none) {
    List<OpenAiModel> all = call.models().all().stream().map(OpenAiModel::of).toList();
    return completedFuture(call.reply().json(new OpenAiModels("list", all)));
  }

  private CompletableFuture<Reply<OpenAiModel>> retrieve(Call call, NoOptions none) {
    return completedFuture(
        call.reply().json(OpenAiModel.of(call.models().named(call.pathVariable(0)))));
  }

  private CompletableFuture<Reply<OpenAiEmbeddings>> embed(Call call, OpenAiOptions options) {
    List<Input> inputs = call.payload().inputs("input");
    String model = call.model(Query.embedding(), inputs).name();
    call.requireDimension(options.dimensions(), inputs);
    return call.run(
        inputs,
        Query.embedding(),
        vectors -> {
          List<OpenAiEmbedding> data = new ArrayList<>();
          for (float[] vector : vectors) {
            Object encoded = options.encodingFormat().encode(vector);
            data.add(new OpenAiEmbedding("embedding", data.size(), encoded));
          }
          OpenAiUsage usage = new OpenAiUsage(call.tokens(), call.tokens());
          return call.reply().json(new OpenAiEmbeddings("list", data, model, usage));
        });
  }
}
