package io.jepa4j.service.admission;

import static io.jepa4j.core.error.Jepa4jException.Kind.BUSY;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Semaphore;

/** Limits how many URLs are fetched at once. */
public final class DownloadSlots {
  private final Semaphore free = new Semaphore(256);

  public void holdUntil(CompletableFuture<?> download) {
    if (!free.tryAcquire()) {
      throw BUSY.because("too many URLs are being fetched. Try again shortly.");
    }
    var unused = download.whenComplete((content, failure) -> free.release());
  }
}
