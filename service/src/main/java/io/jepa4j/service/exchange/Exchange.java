package io.jepa4j.service.exchange;

import static io.jepa4j.core.error.Jepa4jException.Kind.TOO_LARGE;
import static java.util.Objects.requireNonNull;

import io.jepa4j.service.admission.ByteBudget;
import io.jepa4j.service.admission.Limits;
import io.netty.handler.codec.http2.Http2Error;
import io.vertx.core.Context;
import io.vertx.core.http.HttpServerRequest;
import io.vertx.core.http.HttpVersion;
import io.vertx.core.net.impl.ConnectionBase;
import io.vertx.ext.web.RoutingContext;
import jakarta.ws.rs.core.Response;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicLong;
import java.util.regex.Pattern;

/** One request and its reply. Whatever it holds is given back when it ends, however it ends. */
public final class Exchange {
  /** What may be logged about an exchange. None of it comes from the client. */
  public enum Fact {
    ROUTE,
    MODEL,
    INPUTS,
    ERROR_TYPE
  }

  /** A step that has been completed, between two readings of {@link System#nanoTime}. */
  public record Step(String name, long start, long end) {}

  private static final String ID_HEADER = "X-Request-Id";
  private static final Pattern ID = Pattern.compile("[\\w.:=+/-]{1,128}");

  final RoutingContext http;
  final Limits limits;
  final ByteBudget.Share share;

  private final String id;
  private final Context eventLoop;
  private final long start = System.nanoTime();
  private final AtomicLong received = new AtomicLong();
  private final CompletableFuture<Void> expired = new CompletableFuture<>();
  private final CompletableFuture<Void> ended = new CompletableFuture<>();
  private final Map<Fact, String> facts = new EnumMap<>(Fact.class);
  private final List<Step> steps = new ArrayList<>();

  Exchange(RoutingContext http, Limits limits, ByteBudget.Share share) {
    this.http = http;
    this.limits = limits;
    this.share = share;
    eventLoop = http.vertx().getOrCreateContext();
    String given = http.request().getHeader(ID_HEADER);
    id =
        given != null && ID.matcher(given).matches()
            ? given
            : HexFormat.of().toHexDigits(ThreadLocalRandom.current().nextLong());
  }

  public static Exchange of(RoutingContext http) {
    return requireNonNull(http.get(Exchange.class.getName()));
  }

  /** The client's {@code X-Request-Id}, or a new one. */
  public String id() {
    return id;
  }

  /** The request's body, within the limits. Call it on the event loop. */
  public CompletableFuture<byte[]> body() {
    return Upload.receive(this);
  }

  /** Counts bytes of the request, sent or fetched, against its own limit and the service's. */
  public void receive(long bytes) {
    requireWithinLimit(received.addAndGet(bytes));
    share.add(bytes);
  }

  /** Finds room for a large reply before any work is spent on it. */
  public void expectReply(long bytes) {
    share.coverReply(bytes);
  }

  /** What a route returns: its reply, unless the time runs out or the client goes first. */
  public CompletableFuture<Response> answer(CompletableFuture<Response> work) {
    whenExpired(
        () ->
            work.completeExceptionally(
                new Refusal(
                    504,
                    "timeout",
                    String.format(
                        Locale.ROOT,
                        "the request took longer than %s seconds. Send less at once, or raise"
                            + " --request-seconds.",
                        StallTimer.seconds(limits.request())))));
    whenEnded(() -> work.cancel(false));
    return work.thenApply(
        reply -> {
          if (reply.getEntity() instanceof byte[] bytes) {
            expectReply(bytes.length);
          }
          return reply;
        });
  }

  /** Runs once the reply has been sent or the client has gone; at once if that is already so. */
  public void whenEnded(Runnable action) {
    var unused = ended.thenRun(action);
  }

  public boolean hasEnded() {
    return ended.isDone();
  }

  public synchronized void note(Fact fact, Object value) {
    facts.put(fact, value.toString());
  }

  /** Marks the end of a step, which began where the last one ended. */
  public synchronized void completed(String step) {
    steps.add(
        new Step(
            step, steps.isEmpty() ? start : steps.get(steps.size() - 1).end(), System.nanoTime()));
  }

  public synchronized Map<Fact, String> facts() {
    return new EnumMap<>(facts);
  }

  public synchronized List<Step> steps() {
    return List.copyOf(steps);
  }

  public long elapsedNanos() {
    return System.nanoTime() - start;
  }

  void begin() {
    http.put(Exchange.class.getName(), this);
    http.response().putHeader(ID_HEADER, id).putHeader("X-Content-Type-Options", "nosniff");
    long timer =
        http.vertx().setTimer(limits.request().toMillis(), fired -> expired.complete(null));
    http.addHeadersEndHandler(sending -> BodyDrainer.announce(http.request()));
    http.addEndHandler(
        outcome -> {
          http.vertx().cancelTimer(timer);
          share.close();
          ended.complete(null);
          if (!http.request().isEnded() && !http.response().closed()) {
            onEventLoop(() -> BodyDrainer.discard(this));
          }
        });
  }

  void onEventLoop(Runnable action) {
    eventLoop.runOnContext(turn -> action.run());
  }

  void whenExpired(Runnable action) {
    var unused = expired.thenRun(action);
  }

  void requireWithinLimit(long bytes) {
    if (bytes > limits.bodyBytes()) {
      throw TOO_LARGE.because(
          "the request is over the limit of %,d bytes. Send less at once, or raise"
              + " --max-body-bytes.",
          limits.bodyBytes());
    }
  }

  /** In HTTP/2 the connection may carry other clients' requests, from a proxy, so it stays. */
  void hangUp() {
    HttpServerRequest request = http.request();
    if (request.version() == HttpVersion.HTTP_2) {
      request.response().reset(Http2Error.CANCEL.code());
    } else {
      // HttpConnection.close() would wait for unsent bytes, which a stalled client never takes.
      var unused = ((ConnectionBase) request.connection()).channelHandlerContext().close();
    }
  }
}
