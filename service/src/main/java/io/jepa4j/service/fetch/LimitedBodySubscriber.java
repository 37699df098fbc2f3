package io.jepa4j.service.fetch;

import static java.util.Objects.requireNonNull;

import java.io.ByteArrayOutputStream;
import java.net.http.HttpResponse;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Flow;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/** Collects a body for as long as a meter, which throws to refuse, accepts its bytes. */
final class LimitedBodySubscriber implements HttpResponse.BodySubscriber<byte[]> {
  private final boolean wanted;
  private final LongConsumer meter;
  private final ByteArrayOutputStream content = new ByteArrayOutputStream();
  private final CompletableFuture<byte[]> body = new CompletableFuture<>();
  private Flow.@Nullable Subscription subscription;

  /** A body that is not wanted, such as an error page, is not read at all. */
  LimitedBodySubscriber(boolean wanted, LongConsumer meter) {
    this.wanted = wanted;
    this.meter = meter;
  }

  @Override
  public void onSubscribe(Flow.Subscription subscription) {
    this.subscription = subscription;
    if (wanted) {
      subscription.request(Long.MAX_VALUE);
    } else {
      onComplete();
      subscription.cancel();
    }
  }

  @Override
  public void onNext(List<ByteBuffer> buffers) {
    try {
      for (ByteBuffer buffer : buffers) {
        meter.accept(buffer.remaining());
        byte[] bytes = new byte[buffer.remaining()];
        buffer.get(bytes);
        content.writeBytes(bytes);
      }
    } catch (RuntimeException | OutOfMemoryError refusal) {
      onError(refusal);
      requireNonNull(subscription).cancel();
    }
  }

  @Override
  public void onError(Throwable failure) {
    body.completeExceptionally(failure);
  }

  @Override
  public void onComplete() {
    if (!body.isDone()) {
      body.complete(content.toByteArray());
    }
  }

  @Override
  public CompletionStage<byte[]> getBody() {
    return body;
  }
}
