package io.jepa4j.service.model;

import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.inference.model.Query;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CopyOnWriteArrayList;

/** The loaded models, in the order of the {@code --model} options. */
public final class Models implements AutoCloseable {
  private final List<ServedModel> models = new CopyOnWriteArrayList<>();

  public void add(ServedModel model) {
    models.add(model);
  }

  public List<ServedModel> all() {
    return List.copyOf(models);
  }

  public List<String> names() {
    return models.stream().map(ServedModel::name).toList();
  }

  /**
   * The named model, or else the first that can answer. If none can, the first, which will say why.
   */
  public ServedModel choose(Optional<String> name, Query<?> query) {
    if (name.isPresent()) {
      return models.stream()
          .filter(served -> served.name().equals(name.get()))
          .findFirst()
          .orElseThrow(
              () ->
                  Jepa4jException.Kind.NOT_FOUND.because(
                      "no model is called \"%.100s\". Choose from %s.", name.get(), names()));
    }
    return models.stream()
        .filter(served -> served.model().answers(query))
        .findFirst()
        .or(() -> models.stream().findFirst())
        .orElseThrow(
            () ->
                Jepa4jException.Kind.UNAVAILABLE.because(
                    "the service is shutting down. Try again."));
  }

  @Override
  public void close() {
    List<ServedModel> closing = all();
    models.clear();
    closing.forEach(served -> served.model().close());
  }
}
