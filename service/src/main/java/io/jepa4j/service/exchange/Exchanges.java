package io.jepa4j.service.exchange;

import static io.jepa4j.core.error.Jepa4jException.Kind.INVALID;
import static io.jepa4j.core.error.Jepa4jException.Kind.UNAVAILABLE;

import io.jepa4j.service.admission.ByteBudget;
import io.jepa4j.service.admission.Limits;
import io.jepa4j.service.admission.MemoryBudget;
import io.vertx.core.http.HttpHeaders;
import io.vertx.core.http.HttpVersion;
import io.vertx.ext.web.RoutingContext;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;

/** All exchanges of the service: it begins each, and can wait until the last has ended. */
public final class Exchanges {
  private final Limits limits;
  private final ByteBudget budget;
  private final MemoryBudget memory;
  private final CompletableFuture<Void> drained = new CompletableFuture<>();
  private int open;
  private boolean draining;

  public Exchanges(Limits limits) {
    this.limits = limits;
    budget = new ByteBudget(limits.queuedBytes());
    memory = new MemoryBudget(limits.decodedBytes(), budget);
  }

  /** Kubernetes asks these without a key, and to the very end. */
  public static boolean isProbe(String path) {
    return path.equals("/q/health") || path.startsWith("/q/health/");
  }

  /**
   * The first handler of every request. It shows each to the telemetry, even one that it refuses.
   */
  public void begin(RoutingContext http, Consumer<RoutingContext> telemetry) {
    Exchange exchange = new Exchange(http, limits, budget.new Share(), memory);
    exchange.begin();
    String path = exchange.path();
    if (isProbe(path)) {
      http.next();
      return;
    }
    telemetry.accept(http);
    if (path.isEmpty()) {
      Refusal.of(INVALID, "the path is malformed. Percent-encode it.").send(http);
    } else if (admit()) {
      exchange.whenEnded(this::leave);
      http.next();
    } else {
      if (http.request().version() != HttpVersion.HTTP_2) {
        http.response().putHeader(HttpHeaders.CONNECTION, HttpHeaders.CLOSE);
      }
      Refusal.of(UNAVAILABLE, "the service is shutting down. Try again.").send(http);
    }
  }

  /**
   * Refuses further requests, and waits for those that were accepted, which all have a deadline.
   */
  public void drain() {
    synchronized (this) {
      draining = true;
      if (open == 0) {
        return;
      }
    }
    drained
        .completeOnTimeout(null, limits.request().plusSeconds(1).toMillis(), TimeUnit.MILLISECONDS)
        .join();
  }

  public synchronized boolean draining() {
    return draining;
  }

  public synchronized int open() {
    return open;
  }

  public long queuedBytes() {
    return budget.used();
  }

  public MemoryBudget memory() {
    return memory;
  }

  private synchronized boolean admit() {
    if (!draining) {
      open++;
    }
    return !draining;
  }

  private synchronized void leave() {
    if (--open == 0 && draining) {
      drained.complete(null);
    }
  }
}
