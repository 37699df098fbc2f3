package io.jepa4j.service.model;

import static io.jepa4j.core.error.Jepa4jException.Kind.NOT_FOUND;
import static io.jepa4j.core.error.Jepa4jException.Kind.UNAVAILABLE;

import io.jepa4j.core.input.Preprocessing;
import io.jepa4j.inference.model.Query;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The models of one moment. None of them is closed while anybody holds the snapshot. */
public final class ModelSnapshot {
  private final List<ServedModel> models;
  private final AtomicInteger holders = new AtomicInteger(1);
  private final CompletableFuture<Void> released = new CompletableFuture<>();

  /** Its maker is its first holder. */
  ModelSnapshot(List<ServedModel> models) {
    this.models = models;
  }

  public List<ServedModel> all() {
    return models;
  }

  public List<String> names() {
    return models.stream().map(ServedModel::name).toList();
  }

  public ServedModel named(String name) {
    return models.stream()
        .filter(served -> served.name().equals(name))
        .findFirst()
        .orElseThrow(
            () ->
                NOT_FOUND.because("no model is called \"%.100s\". Choose from %s.", name, names()));
  }

  /**
   * The named model, or else the first of those that suit best: by the input, and then by the
   * query. It will say what it lacks.
   */
  public ServedModel choose(
      @Nullable String name, Query<?> query, Function<Preprocessing, Preprocessing.Claim> claim) {
    if (name != null) {
      return named(name);
    }
    Comparator<ServedModel> suitability =
        Comparator.comparing((ServedModel served) -> claim.apply(served.manifest().preprocessing()))
            .thenComparing(served -> served.model().answers(query));
    return models.stream()
        .reduce((best, next) -> suitability.compare(next, best) > 0 ? next : best)
        .orElseThrow(() -> UNAVAILABLE.because("the service is shutting down. Try again."));
  }

  public void release() {
    if (holders.decrementAndGet() == 0) {
      released.complete(null);
    }
  }

  void hold() {
    holders.incrementAndGet();
  }

  CompletableFuture<Void> released() {
    return released;
  }
}
