package io.jepa4j.service.request;

import io.jepa4j.core.error.Jepa4jException;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;

/** Joins what was started for each input of a request. */
final class Answers {
  private Answers() {}

  /** The first failure names its input, and does not wait for the others. */
  static <R> CompletableFuture<List<R>> allOrFirstFailure(
      List<Input> inputs, List<CompletableFuture<R>> each) {
    CompletableFuture<List<R>> all = new CompletableFuture<>();
    CompletableFuture<?>[] heard = new CompletableFuture<?>[each.size()];
    for (int i = 0; i < heard.length; i++) {
      String place = inputs.get(i).place();
      heard[i] =
          each.get(i)
              .whenComplete(
                  (result, failure) -> {
                    if (failure != null) {
                      Throwable cause =
                          failure instanceof CompletionException ? failure.getCause() : failure;
                      all.completeExceptionally(
                          cause instanceof Jepa4jException refusal ? refusal.at(place) : failure);
                    }
                  });
    }
    var unused =
        CompletableFuture.allOf(heard)
            .thenRun(() -> all.complete(each.stream().map(CompletableFuture::join).toList()));
    return all;
  }
}
