package io.jepa4j.service.fetch;

import static io.jepa4j.core.error.Jepa4jException.Kind.UNREADABLE;

import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.service.admission.DownloadSlots;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/** Downloads files without holding a thread. It follows redirects itself, to check each one. */
public final class Fetcher {
  private static final int MAX_REDIRECTS = 5;

  private static final Set<Integer> REDIRECTS = Set.of(301, 302, 303, 307, 308);

  private final AllowedHosts hosts;
  private final Duration timeout;
  private final DownloadSlots slots = new DownloadSlots();
  private @Nullable HttpClient client;

  /** The timeout is for one file, with all of its redirects. */
  public Fetcher(AllowedHosts hosts, Duration timeout) {
    this.hosts = hosts;
    this.timeout = timeout;
  }

  /** Refuses an address that would not be fetched. */
  public void check(String url) {
    hosts.require(url);
  }

  /** The meter is told of bytes as they arrive, and throws to refuse them. Cancelling hangs up. */
  public CompletableFuture<byte[]> fetch(String url, LongConsumer meter) {
    URI address = hosts.require(url);
    CompletableFuture<byte[]> file = new CompletableFuture<>();
    slots.holdUntil(file);
    var unused =
        file.copy()
            .orTimeout(timeout.toMillis(), TimeUnit.MILLISECONDS)
            .whenComplete(
                (content, failure) -> {
                  if (failure instanceof TimeoutException) {
                    file.completeExceptionally(
                        UNREADABLE.because(
                            "%s did not deliver the file in time. Send the file itself, or raise"
                                + " --url-seconds.",
                            address.getHost()));
                  }
                });
    get(address, MAX_REDIRECTS, meter, file);
    return file;
  }

  private void get(
      URI address, int redirectsLeft, LongConsumer meter, CompletableFuture<byte[]> file) {
    CompletableFuture<HttpResponse<byte[]>> sending =
        client()
            .sendAsync(
                HttpRequest.newBuilder(address).header("User-Agent", "jepa4j").build(),
                head -> new LimitedBodySubscriber(head.statusCode() == 200, meter));
    var unused = file.whenComplete((content, failure) -> sending.cancel(true));
    var unusedToo =
        sending
            .thenAccept(
                reply -> {
                  if (reply.statusCode() == 200) {
                    file.complete(reply.body());
                  } else {
                    get(redirect(reply, redirectsLeft), redirectsLeft - 1, meter, file);
                  }
                })
            .exceptionally(
                failure -> {
                  file.completeExceptionally(explain(address, failure));
                  return null;
                });
  }

  private URI redirect(HttpResponse<?> reply, int redirectsLeft) {
    String host = reply.uri().getHost();
    Optional<String> location = reply.headers().firstValue("Location");
    if (!REDIRECTS.contains(reply.statusCode()) || location.isEmpty()) {
      throw UNREADABLE.because("%s answers %d for this URL. Check it.", host, reply.statusCode());
    }
    if (redirectsLeft == 0) {
      throw UNREADABLE.because(
          "%s redirects more than %d times. Give the final URL.", host, MAX_REDIRECTS);
    }
    try {
      return hosts.require(reply.uri().resolve(location.get()).toString());
    } catch (Jepa4jException e) {
      throw e.at("after a redirect");
    }
  }

  private static Jepa4jException explain(URI address, Throwable failure) {
    for (Throwable cause = failure; cause != null; cause = cause.getCause()) {
      if (cause instanceof Jepa4jException refusal) {
        return refusal;
      }
    }
    Throwable reason = failure.getCause() == null ? failure : failure.getCause();
    return UNREADABLE
        .because(
            "the file cannot be fetched from %s (%s). Check the URL.",
            address.getHost(), reason.getClass().getSimpleName())
        .from(reason);
  }

  /** Made on first use: it starts threads, and most services never fetch anything. */
  private synchronized HttpClient client() {
    if (client == null) {
      client =
          HttpClient.newBuilder()
              .version(HttpClient.Version.HTTP_1_1)
              .followRedirects(HttpClient.Redirect.NEVER)
              .connectTimeout(timeout)
              .build();
    }
    return client;
  }
}
