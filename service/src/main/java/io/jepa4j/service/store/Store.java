package io.jepa4j.service.store;

import io.jepa4j.core.error.Jepa4jException;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;

/**
 * Keeps collections. Calls block, and are safe from any thread. A write that returns is durable,
 * and visible to every later call. A store that is out of reach fails as unavailable. The first
 * call on a collection of an older format migrates it.
 */
public interface Store extends AutoCloseable {
  /** A search is exact while the matching items times the dimension are at most this. */
  long MAX_EXACT_NUMBERS = 1_000_000;

  /** How many candidates a graph search keeps, unless more results are wanted. */
  int MIN_SEARCH_WIDTH = 100;

  /** Makes a collection unless the name is taken. Returns the stored definition either way. */
  Definition create(String name, Definition definition);

  /** Fails as not found, like every other call, if there is no such collection. */
  Definition definition(String name);

  List<String> names();

  void drop(String name);

  long count(String name);

  /** Adds or replaces. Of two items with one id, the later stays. */
  void upsert(String name, List<IndexedItem> items);

  Optional<Item> get(String name, String id);

  /** Deletes an item, and returns whether it existed. */
  boolean delete(String name, String id);

  /**
   * Lists the items that pass the filter and whose ids follow {@code after}, in the order of the
   * ids' UTF-8 bytes.
   */
  List<Item> page(String name, String after, int limit, Filter filter);

  /** The best {@code k} of the items that pass the filter, or all of them if they are fewer. */
  List<Hit> search(String name, float[] unit, int k, Filter filter);

  /** Copies a collection while it stays in use, and returns the folder of the copy. */
  Path backUp(String name);

  @Override
  void close();

  static Jepa4jException missing(String name) {
    return Jepa4jException.Kind.NOT_FOUND.because(
        "no collection is called \"%s\". Make it with PUT /collections/%1$s.", name);
  }

  /** The failure of a write whose collection was dropped and made anew since it was validated. */
  static Jepa4jException replaced() {
    return Jepa4jException.Kind.CONFLICT.because(
        "the collection was replaced by one of another dimension. Check it, and send the items"
            + " again.");
  }
}
