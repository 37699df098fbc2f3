package io.jepa4j.service.model;

import java.util.List;
import java.util.stream.Stream;

/** The loaded models, in the order of the {@code --model} options. */
public final class Models implements AutoCloseable {
  private volatile ModelSnapshot current = new ModelSnapshot(List.of());

  /** For describing them. To run one, {@link #hold} them. */
  public List<ServedModel> all() {
    return current.all();
  }

  public List<String> names() {
    return current.names();
  }

  public ServedModel named(String name) {
    return current.named(name);
  }

  /** The caller must release it. */
  public synchronized ModelSnapshot hold() {
    current.hold();
    return current;
  }

  public void add(ServedModel model) {
    change(Stream.concat(all().stream(), Stream.of(model)).toList());
  }

  /**
   * Serves a model in place of its namesake from now on. Then it waits for the requests that began
   * earlier, and closes the old one. Only one thread may swap.
   *
   * @param swapped runs before that wait, which lasts as long as the queue is
   */
  public void swap(ServedModel next, Runnable swapped) {
    ServedModel old = named(next.name());
    ModelSnapshot before =
        change(all().stream().map(served -> served.equals(old) ? next : served).toList());
    swapped.run();
    before.released().join();
    old.model().close();
  }

  @Override
  public void close() {
    change(List.of()).all().forEach(served -> served.model().close());
  }

  private synchronized ModelSnapshot change(List<ServedModel> models) {
    ModelSnapshot previous = current;
    current = new ModelSnapshot(models);
    previous.release();
    return previous;
  }
}
