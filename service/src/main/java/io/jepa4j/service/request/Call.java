package io.jepa4j.service.request;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.input.Preprocessing;
import io.jepa4j.core.text.Truncation;
import io.jepa4j.inference.engine.Metered;
import io.jepa4j.inference.model.Query;
import io.jepa4j.service.admission.ModelQueues;
import io.jepa4j.service.exchange.Exchange;
import io.jepa4j.service.model.ModelSnapshot;
import io.jepa4j.service.model.ServedModel;
import jakarta.ws.rs.core.Response;
import java.net.URLEncoder;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.function.IntUnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** One request to a model route, parsed and on a worker thread. */
public final class Call {
  static final String MODEL = "model";
  static final String TRUNCATE = "truncate";
  static final String SIDE = "truncation_direction";

  private final Exchange exchange;
  private final Payload payload;
  private final Options options;
  private final ModelSnapshot models;
  private final Contents contents;
  private final ModelQueues queues;
  private volatile List<? extends Metered<?>> meters = List.of();
  private volatile IntUnaryOperator placeOf = IntUnaryOperator.identity();

  Call(
      Exchange exchange,
      Payload payload,
      Options options,
      ModelSnapshot models,
      Contents contents,
      ModelQueues queues) {
    this.exchange = exchange;
    this.payload = payload;
    this.options = options;
    this.models = models;
    this.contents = contents;
    this.queues = queues;
  }

  public Payload payload() {
    return payload;
  }

  public Options options() {
    return options;
  }

  /** They stay the same for this call, whatever is swapped in meanwhile. */
  public List<ServedModel> models() {
    return models.all();
  }

  /** The model that will answer a query. */
  public ServedModel model(Query<?> query) {
    return models.choose(options.text(MODEL), query, unused -> Preprocessing.Claim.NONE);
  }

  /** The same, for these inputs. The first decides. */
  public ServedModel model(Query<?> query, List<Input> inputs) {
    return models.choose(options.text(MODEL), query, inputs.get(0)::claimBy);
  }

  /** OpenAI's and TEI's clients may ask for shorter vectors. */
  public void requireWholeVectors(List<Input> inputs) {
    int wanted = options.count("dimensions", 0);
    if (wanted > 0) {
      int dimension = model(Query.embedding(), inputs).model().dimension();
      if (wanted != dimension) {
        throw Jepa4jException.Kind.UNSUITABLE.because(
            "this model's vectors have %d numbers, and cannot be shortened. Leave out"
                + " \"dimensions\".",
            dimension);
      }
    }
  }

  /** Where the inputs lie among the request's items, if some of those are not inputs. */
  public void numberInputs(int[] places) {
    placeOf = input -> places[input];
  }

  /** How many tokens the inputs came to, once they are answered. */
  public long tokens() {
    return meters.stream().mapToLong(Metered::tokens).sum();
  }

  /**
   * Says in a reply which inputs were cut short, by their places in the request, and how many genes
   * each lacked.
   */
  public Response.ResponseBuilder noting(Response.ResponseBuilder reply) {
    String cut =
        IntStream.range(0, meters.size())
            .filter(i -> meters.get(i).omissions().truncated())
            .map(placeOf)
            .mapToObj(Integer::toString)
            .collect(Collectors.joining(","));
    meters.stream()
        .flatMap(meter -> meter.omissions().missing().keySet().stream())
        .distinct()
        .forEach(
            kind ->
                reply.header(
                    "X-Missing-" + Character.toUpperCase(kind.charAt(0)) + kind.substring(1),
                    meters.stream()
                        .map(meter -> meter.omissions().missing().getOrDefault(kind, List.of()))
                        .map(names -> Integer.toString(names.size()))
                        .collect(Collectors.joining(","))));
    return cut.isEmpty() ? reply : reply.header("X-Truncated", cut);
  }

  /** The bytes of an input that has been answered, even if it was a URL. */
  public byte[] contentOf(Input input) {
    return contents.of(input);
  }

  /** Puts the query to the chosen model for each input, and writes the reply on a worker thread. */
  public <R> CompletableFuture<Response> run(
      List<Input> inputs, Query<R> query, Function<List<R>, Response.ResponseBuilder> reply) {
    ServedModel served = model(query, inputs);
    CompletableFuture<Response> response =
        answers(served, inputs, query)
            .thenApplyAsync(
                all -> {
                  Response written =
                      noting(reply.apply(all)).header("X-Model", headerSafe(served.name())).build();
                  exchange.completed("reply");
                  return written;
                },
                queues.of(served.name()).writers);
    exchange.whenEnded(() -> response.cancel(false));
    return response;
  }

  /**
   * The first bad input fails them all. Once the exchange has ended, what is left of its work is
   * dropped.
   */
  public <R> CompletableFuture<List<R>> answers(
      ServedModel served, List<Input> inputs, Query<R> query) {
    exchange.note(Exchange.Fact.MODEL, served.name());
    exchange.note(Exchange.Fact.INPUTS, inputs.size());
    inputs.forEach(input -> input.requireTakenBy(served));
    options.refuse(
        "prompt_name",
        "a model's stored prompts are not imported, so start the text with the prompt yourself");
    Query<R> cutting =
        options.choice(SIDE, Truncation.class).map(query::truncating).orElseGet(query::truncating);
    Query<Metered<R>> asked = (options.flag(TRUNCATE, false) ? cutting : query).metered();
    return contents
        .gather(inputs)
        .thenCompose(files -> Answers.allOrFirstFailure(inputs, submit(served, files, asked)))
        .thenApply(
            all -> {
              exchange.completed("model");
              meters = all;
              return all.stream().map(Metered::answer).toList();
            });
  }

  private <R> List<CompletableFuture<R>> submit(
      ServedModel served, List<byte[]> files, Query<R> query) {
    ModelQueues.ModelQueue queue = queues.of(served.name());
    long bytes = files.stream().mapToLong(file -> file.length).sum();
    queue.enter(bytes);
    exchange.whenEnded(() -> queue.leave(bytes));
    List<CompletableFuture<R>> answers =
        served.model().submit(files, query, numbers -> exchange.expectReply(Float.BYTES * numbers));
    exchange.whenEnded(() -> answers.forEach(answer -> answer.cancel(false)));
    return answers;
  }

  private static String headerSafe(String name) {
    return name.matches("[ -~]*") ? name : URLEncoder.encode(name, UTF_8).replace("+", "%20");
  }
}
