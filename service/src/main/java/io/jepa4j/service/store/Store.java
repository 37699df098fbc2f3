package io.jepa4j.service.store;

import io.jepa4j.core.error.Jepa4jException;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;

/**
 * Keeps collections. Calls block, and are safe from any thread. A write that returns is durable,
 * and visible to every later call. A store that is out of reach fails as unavailable.
 */
public interface Store extends AutoCloseable {
  /** Up to this many numbers among the candidates of a search, all are compared. */
  long EXACT_NUMBERS = 1_000_000;

  /** How many candidates a graph search keeps, unless more results are wanted. */
  int SEARCH_WIDTH = 100;

  /**
   * Makes a collection if there is none of that name. Returns the definition of the one that there
   * now is.
   */
  Definition create(String name, Definition definition);

  /** Fails as not found, like every other call, if there is no such collection. */
  Definition definition(String name);

  List<String> names();

  void drop(String name);

  long count(String name);

  /** Adds or replaces. Of two items with one id, the later stays. */
  void upsert(String name, List<Draft.Indexed> items);

  Optional<Item> get(String name, String id);

  /** Whether it was there. */
  boolean delete(String name, String id);

  /**
   * Lists the items that pass the filter and whose ids follow {@code after}, in the order of the
   * ids' UTF-8 bytes.
   */
  List<Item> page(String name, String after, int limit, Filter filter);

  /** The best {@code k} of the items that pass the filter, or all of them if they are fewer. */
  List<Hit> search(String name, float[] unit, int k, Filter filter);

  /** Copies a collection as it is now, while it stays in use, and says where to. */
  Path backUp(String name);

  @Override
  void close();

  static Jepa4jException missing(String name) {
    return Jepa4jException.Kind.NOT_FOUND.because(
        "no collection is called \"%s\". Make it with PUT /collections/%1$s.", name);
  }
}
