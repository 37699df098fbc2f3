package io.jepa4j.service.text;

import io.jepa4j.inference.model.Generated;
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

/** Continues or answers a text. {@code META-INF/openapi.yaml} describes it. */
@Path("/generate")
@Produces(MediaType.WILDCARD)
@ReadOnly
public final class GenerationRoutes {
  private static final int DEFAULT_NEW_TOKENS = 100;

  /** Options of Hugging Face's servers. To pass over one would be to answer another question. */
  private static final List<String> NOT_OFFERED =
      List.of("do_sample", "stream", "stop", "return_full_text");

  private record Reply(String generatedText, String finishReason, List<Integer> tokenIds) {
    static Reply of(Generated generated) {
      return new Reply(
          generated.text(), generated.finished() ? "eos_token" : "length", generated.tokens());
    }
  }

  private final Calls calls;

  GenerationRoutes(Calls calls) {
    this.calls = calls;
  }

  @POST
  public CompletionStage<Response> generate(RoutingContext http) {
    return calls.answer(
        http,
        Set.of("max_new_tokens", "truncate"),
        call -> {
          NOT_OFFERED.forEach(
              name ->
                  call.options()
                      .refuse(name, "decoding is greedy, and the reply is the new text, whole"));
          return call.run(
              call.payload().inputs(),
              Query.generation(call.options().count("max_new_tokens", DEFAULT_NEW_TOKENS)),
              all -> Replies.json(all.stream().map(Reply::of).toList()));
        });
  }
}
