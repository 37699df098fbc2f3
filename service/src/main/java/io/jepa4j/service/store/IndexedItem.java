package io.jepa4j.service.store;

import java.util.Set;

/** An item as a store takes it, with the terms that filters find it by. */
public record IndexedItem(Item item, Set<String> terms) {
  public static IndexedItem of(Item item) {
    return new IndexedItem(item, Terms.of(item.metadata()));
  }
}
