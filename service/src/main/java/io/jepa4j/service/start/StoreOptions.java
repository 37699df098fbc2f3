package io.jepa4j.service.start;

import static java.util.Objects.requireNonNullElse;

import io.jepa4j.service.lucene.LuceneStore;
import io.jepa4j.service.opensearch.ClusterClient;
import io.jepa4j.service.opensearch.OpenSearchStore;
import io.jepa4j.service.store.Store;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** Where collections are kept. */
final class StoreOptions {
  @Option(
      names = "--data-dir",
      paramLabel = "DIR",
      description = "The folder for collections. Default: jepa4j-data, made on first use.")
  @Nullable Path dataDir;

  @Option(
      names = "--opensearch",
      paramLabel = "URL",
      split = ",",
      description = "Keep collections in this cluster instead; one address or several.")
  List<String> addresses = new ArrayList<>();

  @Option(
      names = "--opensearch-user",
      paramLabel = "NAME",
      description = "For basic authentication.")
  @Nullable String user;

  @Option(
      names = "--opensearch-password",
      paramLabel = "SECRET",
      description = "Better given as JEPA4J_OPENSEARCH_PASSWORD.")
  String password = "";

  @Option(
      names = "--opensearch-ca",
      paramLabel = "FILE",
      description = "The PEM certificates to trust. Default: the JDK's.")
  @Nullable Path certificates;

  @Option(
      names = "--opensearch-prefix",
      paramLabel = "NAME",
      description = "What the names of the indices start with. Default: jepa4j.")
  String prefix = "jepa4j";

  Store open() {
    if (addresses.isEmpty()) {
      return new LuceneStore(requireNonNullElse(dataDir, Path.of("jepa4j-data")), dataDir != null);
    }
    return new OpenSearchStore(
        new ClusterClient(
            addresses,
            Optional.ofNullable(user).map(name -> name + ":" + password),
            Optional.ofNullable(certificates)),
        prefix);
  }
}
