package io.jepa4j.service.request;

import static java.util.Objects.requireNonNull;

import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.service.exchange.Exchange;
import io.jepa4j.service.fetch.Fetcher;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;

/**
 * The bytes of one request's inputs. Those of a URL count against the limits as if they were sent.
 */
final class Contents {
  private static final int AT_ONCE = 4;

  private final Exchange exchange;
  private final Fetcher fetcher;
  private final Map<Input, byte[]> fetched = new ConcurrentHashMap<>();

  Contents(Exchange exchange, Fetcher fetcher) {
    this.exchange = exchange;
    this.fetcher = fetcher;
  }

  /** Nothing is fetched unless every URL is allowed. */
  CompletableFuture<List<byte[]>> gather(List<Input> inputs) {
    List<Input> remote = inputs.stream().filter(input -> !input.url().isEmpty()).toList();
    for (Input input : remote) {
      try {
        fetcher.check(input.url());
      } catch (Jepa4jException e) {
        throw e.at(input.place());
      }
    }
    List<CompletableFuture<byte[]>> downloads = new ArrayList<>();
    for (Input input : remote) {
      int earlier = downloads.size() - AT_ONCE;
      downloads.add(
          earlier < 0 ? fetch(input) : downloads.get(earlier).thenCompose(done -> fetch(input)));
    }
    return Answers.allOrFirstFailure(remote, downloads)
        .thenApply(
            done -> {
              if (!remote.isEmpty()) {
                exchange.completed("fetch");
              }
              return inputs.stream().map(this::of).toList();
            });
  }

  /** The bytes of an input that has been gathered. */
  byte[] of(Input input) {
    return input.url().isEmpty() ? input.content() : requireNonNull(fetched.get(input));
  }

  private CompletableFuture<byte[]> fetch(Input input) {
    CompletableFuture<byte[]> download = fetcher.fetch(input.url(), exchange::receive);
    exchange.whenEnded(() -> download.cancel(true));
    return download.thenApply(content -> fetched.computeIfAbsent(input, unused -> content));
  }
}
