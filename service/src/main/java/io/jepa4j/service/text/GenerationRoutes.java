package io.jepa4j.service.text;

import com.fasterxml.jackson.annotation.JsonValue;
import io.jepa4j.inference.model.Generated;
import io.jepa4j.inference.model.Query;
import io.jepa4j.service.request.Call;
import io.jepa4j.service.request.Options;
import io.jepa4j.service.request.Reply;
import io.jepa4j.service.request.Route;
import io.jepa4j.service.request.Routes;
import jakarta.inject.Singleton;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** Continues or answers a text. */
@Singleton
final class GenerationRoutes implements Routes {
  /** Options of Hugging Face's servers. To pass over one would be to answer another question. */
  private static final List<String> NOT_OFFERED =
      List.of("do_sample", "stream", "stop", "return_full_text");

  private record GenerateOptions(@Options.Default("100") int maxNewTokens) {}

  private record GenerateReply(@JsonValue List<Generation> all) {}

  private record Generation(String generatedText, String finishReason, List<Integer> tokenIds) {
    static Generation of(Generated generated) {
      return new Generation(
          generated.text(), generated.finished() ? "eos_token" : "length", generated.tokens());
    }
  }

  @Override
  public List<Route<?, ?>> routes() {
    return List.of(
        Route.query("/generate", GenerateOptions.class, GenerateReply.class, this::generate));
  }

  private CompletableFuture<Reply<GenerateReply>> generate(Call call, GenerateOptions options) {
    for (String name : NOT_OFFERED) {
      call.options().refuse(name, "decoding is greedy, and the reply is the new text, whole");
    }
    return call.run(
        Query.generation(options.maxNewTokens()),
        all -> call.reply().json(new GenerateReply(all.stream().map(Generation::of).toList())));
  }
}
