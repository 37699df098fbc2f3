package io.jepa4j.service.opensearch;

import io.jepa4j.service.store.Definition;

/**
 * What one collection is called in the cluster. Requests go through an alias, and writes require
 * one, so that a write which races a drop cannot create an index automatically.
 */
record IndexNames(String prefix, String collection) {
  /**
   * Every format keeps this name, so that an older jepa4j finds the name taken and makes no second
   * index.
   */
  String index() {
    return publicAlias() + ".1";
  }

  /**
   * The alias that every format has. Format 1 writes through it, so it takes no writes after that.
   */
  String publicAlias() {
    return prefix + collection;
  }

  /** The alias that exists once every item is in the current format. */
  String currentAlias() {
    return publicAlias() + ".v" + Definition.FORMAT_VERSION;
  }

  /** The alias that a migration writes through. */
  String migrationAlias() {
    return publicAlias() + ".migrating";
  }
}
