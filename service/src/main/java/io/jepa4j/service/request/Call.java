package io.jepa4j.service.request;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.input.Omissions;
import io.jepa4j.core.input.Preprocessing;
import io.jepa4j.core.text.Truncation;
import io.jepa4j.inference.engine.Metered;
import io.jepa4j.inference.model.Query;
import io.jepa4j.service.admission.Limits;
import io.jepa4j.service.admission.ModelQueues;
import io.jepa4j.service.exchange.Exchange;
import io.jepa4j.service.model.ModelSnapshot;
import io.jepa4j.service.model.ServedModel;
import java.net.URLEncoder;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.function.IntUnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** One request to a route, parsed and on a worker thread. */
public final class Call {
  private final Exchange exchange;
  private final List<String> pathVariables;
  private final Payload payload;
  private final Options options;
  private final InputOptions common;
  private final ModelSnapshot models;
  private final Contents contents;
  private final ModelQueues queues;
  private volatile long tokens;
  private volatile IntUnaryOperator placeOf = IntUnaryOperator.identity();

  Call(
      Exchange exchange,
      List<String> pathVariables,
      Payload payload,
      Options options,
      ModelSnapshot models,
      Contents contents,
      ModelQueues queues) {
    this.exchange = exchange;
    this.pathVariables = pathVariables;
    this.payload = payload;
    this.options = options;
    common = options.as(InputOptions.class);
    this.models = models;
    this.contents = contents;
    this.queues = queues;
  }

  /** What stands for a variable of the route's template, counted from the left. */
  public String pathVariable(int index) {
    return pathVariables.get(index);
  }

  public Payload payload() {
    return payload;
  }

  public Options options() {
    return options;
  }

  public Limits limits() {
    return exchange.limits();
  }

  public ReplyWriter reply() {
    return new ReplyWriter(exchange);
  }

  /** The models stay the same for this call, whatever is swapped in meanwhile. */
  public ModelSnapshot models() {
    return models;
  }

  public boolean namesModel() {
    return common.model() != null;
  }

  /** The model that will answer a query. */
  public ServedModel model(Query<?> query) {
    return models.choose(common.model(), query, unused -> Preprocessing.Claim.NONE);
  }

  /** The model that will answer a query for these inputs. The first of them decides. */
  public ServedModel model(Query<?> query, List<Input> inputs) {
    return models.choose(common.model(), query, inputs.get(0)::claimBy);
  }

  /** OpenAI's and TEI's clients may ask for shorter vectors. */
  public void requireDimension(@Nullable Integer wanted, List<Input> inputs) {
    int dimension = model(Query.embedding(), inputs).model().dimension();
    if (wanted != null && wanted != dimension) {
      throw Jepa4jException.Kind.UNSUITABLE.because(
          "this model's vectors have %d numbers, and cannot be shortened. Leave out"
              + " \"dimensions\".",
          dimension);
    }
  }

  /**
   * Call this before waiting for anything but a model, with the JSON still in use. It then counts
   * as queued bytes, so that no decoding has to wait for this request.
   */
  public void queue() {
    exchange.expect(payload.jsonBytes());
    exchange.memory().close();
  }

  /** Where the inputs lie among the request's items, if some of those are not inputs. */
  public void numberInputs(int[] places) {
    placeOf = input -> places[input];
  }

  /** How many tokens the inputs came to, once they are answered. */
  public long tokens() {
    return tokens;
  }

  /** The bytes of an input that has been answered, even if it was a URL. */
  public byte[] contentOf(Input input) {
    return contents.of(input);
  }

  /** Puts the query to the chosen model for each input, and writes the reply on a worker thread. */
  public <A, R> CompletableFuture<Reply<R>> run(Query<A> query, Function<List<A>, Reply<R>> reply) {
    return run(payload.inputs(), query, reply);
  }

  /** Runs a query for inputs that the request gives elsewhere than under {@code inputs}. */
  public <A, R> CompletableFuture<Reply<R>> run(
      List<Input> inputs, Query<A> query, Function<List<A>, Reply<R>> reply) {
    ServedModel served = model(query, inputs);
    return answers(served, inputs, query)
        .thenApplyAsync(
            all -> {
              Reply<R> written = reply.apply(all);
              exchange.addReplyHeader("X-Model", headerSafe(served.name()));
              exchange.completed("reply");
              return written;
            },
            queues.of(served.name()).writers);
  }

  /**
   * The first bad input fails them all. The JSON and the options are gone afterwards. Once the
   * exchange has ended, what is left of its work is dropped.
   */
  public <R> CompletableFuture<List<R>> answers(
      ServedModel served, List<Input> inputs, Query<R> query) {
    exchange.note(Exchange.Fact.MODEL, served.name());
    exchange.note(Exchange.Fact.INPUTS, inputs.size());
    inputs.forEach(input -> input.requireTakenBy(served));
    options.refuse(
        "prompt_name",
        "a model's stored prompts are not imported, so start the text with the prompt yourself");
    Truncation side = common.truncationDirection();
    Query<R> cutting = side == null ? query.truncating() : query.truncating(side);
    Query<Metered<R>> asked = (common.truncate() ? cutting : query).metered();
    payload.discardJson();
    exchange.memory().close();
    return contents
        .gather(inputs)
        .thenCompose(files -> Answers.allOrFirstFailure(inputs, submit(served, files, asked)))
        .thenApply(
            all -> {
              exchange.completed("model");
              tokens = all.stream().mapToLong(Metered::tokens).sum();
              report(all.stream().map(Metered::omissions).toList());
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
        served
            .model()
            .submit(
                files,
                query,
                numbers -> exchange.expect(Float.BYTES * numbers),
                exchange::memoryForInput);
    exchange.whenEnded(() -> answers.forEach(answer -> answer.cancel(false)));
    return answers;
  }

  /** Says in headers which inputs were cut short, and how many genes, or the like, each lacked. */
  private void report(List<Omissions> all) {
    IntStream cut = IntStream.range(0, all.size()).filter(i -> all.get(i).truncated());
    addList("X-Truncated", cut.map(placeOf));
    for (String kind :
        all.stream().flatMap(each -> each.missing().keySet().stream()).distinct().toList()) {
      addList(
          "X-Missing-" + Character.toUpperCase(kind.charAt(0)) + kind.substring(1),
          all.stream().mapToInt(each -> each.missing().getOrDefault(kind, List.of()).size()));
    }
  }

  private void addList(String header, IntStream numbers) {
    String list = numbers.mapToObj(Integer::toString).collect(Collectors.joining(","));
    if (!list.isEmpty()) {
      exchange.addReplyHeader(header, list);
    }
  }

  private static String headerSafe(String name) {
    return name.matches("[ -~]*") ? name : URLEncoder.encode(name, UTF_8).replace("+", "%20");
  }
}
