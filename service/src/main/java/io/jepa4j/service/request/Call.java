package io.jepa4j.service.request;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.inference.model.Query;
import io.jepa4j.service.model.Models;
import io.jepa4j.service.model.ServedModel;
import jakarta.ws.rs.core.Response;
import java.net.URLEncoder;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;

/** One request to a model route, parsed and on a worker thread. */
public final class Call {
  static final String MODEL = "model";

  private final Payload payload;
  private final Options options;
  private final Models models;
  private final Executor workers;
  private final CompletableFuture<?> ended;

  Call(
      Payload payload,
      Options options,
      Models models,
      Executor workers,
      CompletableFuture<?> ended) {
    this.payload = payload;
    this.options = options;
    this.models = models;
    this.workers = workers;
    this.ended = ended;
  }

  public Payload payload() {
    return payload;
  }

  public Options options() {
    return options;
  }

  /** The model that will answer a query. */
  public ServedModel model(Query<?> query) {
    return models.choose(options.text(MODEL), query);
  }

  /** Puts the query to the chosen model for each input, and writes the reply on a worker thread. */
  public <R> CompletableFuture<Response> run(
      List<Input> inputs, Query<R> query, Function<List<R>, Response.ResponseBuilder> reply) {
    ServedModel served = model(query);
    return answers(served, inputs, query)
        .thenApplyAsync(
            all -> reply.apply(all).header("X-Model", headerSafe(served.name())).build(), workers);
  }

  /**
   * The first bad input fails them all. Once the exchange has ended, what is left of its work is
   * dropped.
   */
  public <R> CompletableFuture<List<R>> answers(
      ServedModel served, List<Input> inputs, Query<R> query) {
    List<CompletableFuture<R>> answers =
        served.model().submit(inputs.stream().map(Input::content).toList(), query);
    var unused = ended.thenRun(() -> answers.forEach(answer -> answer.cancel(false)));
    CompletableFuture<Void> all = new CompletableFuture<>();
    AtomicInteger left = new AtomicInteger(inputs.size());
    for (int i = 0; i < inputs.size(); i++) {
      String place = inputs.get(i).place();
      var unusedToo =
          answers
              .get(i)
              .whenComplete(
                  (result, failure) -> {
                    if (failure != null) {
                      all.completeExceptionally(
                          failure instanceof Jepa4jException refusal ? refusal.at(place) : failure);
                    } else if (left.decrementAndGet() == 0) {
                      all.complete(null);
                    }
                  });
    }
    return all.thenApply(done -> answers.stream().map(CompletableFuture::join).toList());
  }

  private static String headerSafe(String name) {
    return name.matches("[ -~]*") ? name : URLEncoder.encode(name, UTF_8).replace("+", "%20");
  }
}
