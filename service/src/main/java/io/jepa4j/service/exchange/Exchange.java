package io.jepa4j.service.exchange;

import static io.jepa4j.core.error.Jepa4jException.Kind.TOO_LARGE;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.jepa4j.service.admission.ByteBudget;
import io.jepa4j.service.admission.Limits;
import io.jepa4j.service.admission.MemoryBudget;
import io.netty.handler.codec.http2.Http2Error;
import io.vertx.core.Context;
import io.vertx.core.http.HttpHeaders;
import io.vertx.core.http.HttpServerRequest;
import io.vertx.core.http.HttpVersion;
import io.vertx.ext.web.RoutingContext;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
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

  private final MemoryBudget budget;
  private final MemoryBudget.Reservation memory;
  private final String root;
  private final String id;
  private final Context eventLoop;
  private final long start = System.nanoTime();
  private final AtomicLong received = new AtomicLong();
  private final CompletableFuture<Void> expired = new CompletableFuture<>();
  private final CompletableFuture<Void> ended = new CompletableFuture<>();
  private final Map<Fact, String> facts = new EnumMap<>(Fact.class);
  private final List<Step> steps = new ArrayList<>();
  private final Map<String, String> replyHeaders = new ConcurrentHashMap<>();

  Exchange(RoutingContext http, Limits limits, ByteBudget.Share share, MemoryBudget budget) {
    this.http = http;
    this.limits = limits;
    this.share = share;
    this.budget = budget;
    memory = budget.new Reservation(share);
    root = requireNonNullElse(http.mountPoint(), "").replaceFirst("/$", "");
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

  /** The normalised path below any root path; empty if it is malformed. */
  public String path() {
    try {
      return belowRoot(http.normalizedPath());
    } catch (IllegalArgumentException malformed) {
      return "";
    }
  }

  /** The path below any root path, with its escapes, dots and doubled slashes. */
  public String pathAsSent() {
    return belowRoot(http.request().path());
  }

  /** A header of the request; empty if it has none. */
  public String header(CharSequence name) {
    return requireNonNullElse(http.request().getHeader(name), "");
  }

  public Limits limits() {
    return limits;
  }

  /** The request's body, within the limits. Call it on the event loop. */
  public CompletableFuture<Body> body() {
    return Upload.receive(this);
  }

  /** The heap that the request takes while it is parsed, and later while its reply is written. */
  public MemoryBudget.Reservation memory() {
    return memory;
  }

  /** A reservation for decoding one input. Close {@link #memory} before it is used. */
  public MemoryBudget.Reservation memoryForInput() {
    MemoryBudget.Reservation reservation = budget.new Reservation(share);
    whenEnded(reservation::abandon);
    return reservation;
  }

  /** Counts bytes of the request, sent or fetched, against its own limit and the service's. */
  public void receive(long bytes) {
    requireWithinLimit(received.addAndGet(bytes));
    share.add(bytes);
  }

  /** Finds room among the queued bytes for a request's tree or its reply, before work is spent. */
  public void expect(long bytes) {
    share.cover(bytes);
  }

  /** Fails some work when the request's time runs out, and cancels it if the client goes. */
  public <R> CompletableFuture<R> withinDeadline(CompletableFuture<R> work) {
    String message =
        "the request took longer than "
            + StallTimer.seconds(limits.request())
            + " seconds. Send less at once, or raise --request-seconds.";
    whenExpired(() -> work.completeExceptionally(new Refusal(504, "timeout", message)));
    whenEnded(() -> work.cancel(false));
    return work;
  }

  /** Adds a header to the reply, unless that turns out to be a refusal. */
  public void addReplyHeader(String name, String value) {
    replyHeaders.put(name, value);
  }

  /** Answers with 200, from any thread. Throws if there is no room for the reply. */
  public void send(String contentType, Body body) {
    if (share.cover(body.size())) {
      memory.close();
    }
    onEventLoop(
        () -> {
          if (!hasEnded()) {
            http.response().putHeader(HttpHeaders.CONTENT_TYPE, contentType);
            http.response().headers().addAll(replyHeaders);
            Download.start(this, body);
          }
        });
  }

  /** Answers with a refusal, should the work that ends in {@link #send} fail. */
  public void refuseIfFails(CompletableFuture<Void> work) {
    var unused =
        work.exceptionally(
            failure -> {
              Refusal refusal = Refusal.of(failure, this);
              onEventLoop(() -> refusal.send(http));
              return null;
            });
  }

  /** Runs once the reply has been sent or the client has gone; at once if that is already so. */
  public void whenEnded(Runnable action) {
    var unused = ended.thenRun(action);
  }

  boolean hasEnded() {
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
    Connections.track(this);
    http.addHeadersEndHandler(sending -> BodyDrainer.announce(http.request()));
    http.addEndHandler(
        outcome -> {
          http.vertx().cancelTimer(timer);
          memory.abandon();
          memory.close();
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

  private String belowRoot(String path) {
    return path.equals(root) ? "/" : path.startsWith(root) ? path.substring(root.length()) : path;
  }

  /** In HTTP/2 the connection may carry other clients' requests, from a proxy, so it stays. */
  void hangUp() {
    HttpServerRequest request = http.request();
    if (request.version() == HttpVersion.HTTP_2) {
      request.response().reset(Http2Error.CANCEL.code());
    } else {
      Connections.closeNow(request.connection());
    }
  }
}
