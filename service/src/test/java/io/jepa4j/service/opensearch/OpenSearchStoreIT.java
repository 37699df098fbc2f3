package io.jepa4j.service.opensearch;

import static java.util.Objects.requireNonNull;

import io.jepa4j.service.store.Store;
import io.jepa4j.service.store.StoreContract;
import java.util.List;
import java.util.Optional;
import java.util.UUID;

/**
 * The contract on a real cluster, and what only that store has. {@code mvn verify} has no cluster,
 * so {@code conformance/tests/test_collections.py} starts one and runs this class by name.
 */
class OpenSearchStoreIT extends StoreContract {
  private final String prefix = "test-" + UUID.randomUUID();

  @Override
  protected Store open() {
    return new OpenSearchStore(client(), prefix);
  }

  private static ClusterClient client() {
    String url =
        requireNonNull(
            System.getProperty("opensearch.url"), "Give -Dopensearch.url=http://HOST:PORT.");
    return new ClusterClient(List.of(url), Optional.empty(), Optional.empty());
  }
}
