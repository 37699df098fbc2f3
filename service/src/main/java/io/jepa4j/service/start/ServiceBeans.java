package io.jepa4j.service.start;

import static java.util.Objects.requireNonNull;

import io.jepa4j.service.admission.Limits;
import io.jepa4j.service.exchange.Exchanges;
import io.jepa4j.service.fetch.Fetcher;
import io.jepa4j.service.model.Models;
import io.jepa4j.service.store.Store;
import jakarta.enterprise.inject.Produces;
import jakarta.inject.Singleton;
import org.jspecify.annotations.Nullable;

/**
 * What the options make, for injection into the routes. It is all made at start-up, and not when a
 * route first asks, so that a mistake in the options stops the service.
 */
@Singleton
final class ServiceBeans {
  private record Beans(Limits limits, Exchanges exchanges, Fetcher fetcher, Store store) {}

  private final Models models = new Models();
  private @Nullable Beans opened;

  void open(ServeOptions options) {
    Limits limits = options.limits.ofRequests();
    opened =
        new Beans(limits, new Exchanges(limits), options.access.fetcher(), options.store.open());
  }

  @Produces
  @Singleton
  Models models() {
    return models;
  }

  @Produces
  @Singleton
  Limits limits() {
    return opened().limits();
  }

  @Produces
  @Singleton
  Exchanges exchanges() {
    return opened().exchanges();
  }

  @Produces
  @Singleton
  Fetcher fetcher() {
    return opened().fetcher();
  }

  @Produces
  @Singleton
  Store store() {
    return opened().store();
  }

  void closeStore() {
    if (opened != null) {
      opened.store().close();
    }
  }

  private Beans opened() {
    return requireNonNull(opened, "the beans are opened at start-up");
  }
}
