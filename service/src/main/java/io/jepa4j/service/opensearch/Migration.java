package io.jepa4j.service.opensearch;

import static java.util.stream.Collectors.toSet;

import com.fasterxml.jackson.databind.JsonNode;
import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.storage.Json;
import io.jepa4j.service.store.Definition;
import io.jepa4j.service.store.Store;
import io.jepa4j.service.store.Terms;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jboss.logging.Logger;

/**
 * Brings one index to the current format, in place. Only terms change, and they derive from the
 * stored metadata.
 *
 * <p>Older releases are locked out first, and the alias that this release uses is added last. Every
 * step can be repeated, and an item is updated only if it is unchanged since it was read. So any
 * number of processes may migrate at once, and the next request finishes what a killed one began.
 */
record Migration(ClusterClient cluster, BulkWriter bulks, IndexNames names) {
  private static final Logger LOG = Logger.getLogger(Migration.class);
  private static final int PAGE = 200;

  /** Returns when the collection is in the current format, or is found not to exist. */
  void run() {
    try {
      migrate();
    } catch (Jepa4jException e) {
      // The index was dropped, or another process finished first and removed the migration's alias.
      if (e.kind() != Jepa4jException.Kind.NOT_FOUND) {
        throw e;
      }
    }
  }

  private void migrate() {
    JsonNode found = send("GET", "/" + names.publicAlias(), "");
    String index =
        found.fieldNames().next(); // An operator may have moved the alias to another index.
    Definition definition =
        Definition.parse(names.collection(), found.path(index).at("/mappings/_meta")).migrated();
    if (found.path(index).path("aliases").has(names.currentAlias())) {
      return;
    }
    LOG.infof(
        "Migrating the collection %s to format %d.",
        names.collection(), definition.formatVersion());
    send("PUT", "/" + index + "/_mapping", Json.write(Map.of("_meta", definition)));
    // The version stops an older release's new requests, and the alias those that are under way.
    changeAliases(
        addAlias(index, names.publicAlias(), false), addAlias(index, names.migrationAlias(), true));
    while (updateOutdated() > 0) {
      LOG.debugf("Checking the migrated items of %s.", names.collection());
    }
    changeAliases(
        addAlias(index, names.currentAlias(), true),
        Map.of("remove", Map.of("index", index, "alias", names.migrationAlias())));
    LOG.infof("Migrated the collection %s.", names.collection());
  }

  /** Goes through all items once, and returns how many had outdated terms. */
  private long updateOutdated() {
    String path = "/" + names.migrationAlias();
    send("POST", path + "/_refresh", "");
    long outdated = 0;
    for (String after = ""; ; ) {
      Map<String, Object> request =
          Map.of(
              "size",
              PAGE,
              "sort",
              "id",
              "search_after",
              List.of(after),
              "seq_no_primary_term",
              true,
              "_source",
              List.of("id", "metadata", "terms"));
      JsonNode hits =
          send("POST", path + "/_search", ClusterClient.WHOLE_RESULTS, Json.write(request))
              .at("/hits/hits");
      if (hits.isEmpty()) {
        return outdated;
      }
      List<String> updates = new ArrayList<>();
      for (JsonNode hit : hits) {
        JsonNode source = hit.path("_source");
        Set<String> terms = Terms.of(OpenSearchJson.metadata(source));
        if (!terms.equals(
            source.path("terms").valueStream().map(JsonNode::asText).collect(toSet()))) {
          updates.add(OpenSearchJson.updateTerms(hit, terms));
        }
        after = source.path("id").asText();
      }
      bulks.write(updates, lines -> lines, this::update);
      outdated += updates.size();
    }
  }

  private void update(String lines) {
    JsonNode reply =
        send(
            "POST",
            "/" + names.migrationAlias() + "/_bulk",
            Map.of("require_alias", "true"),
            lines);
    for (JsonNode result : reply.path("items")) {
      int status = result.at("/update/status").asInt();
      // 404 and 409: another process has deleted or written the item since.
      if (status >= 300 && status != 404 && status != 409) {
        throw ClusterClient.refused(status, result.at("/update/error"));
      }
    }
  }

  private static Map<String, Object> addAlias(String index, String alias, boolean writable) {
    return Map.of("add", Map.of("index", index, "alias", alias, "is_write_index", writable));
  }

  private void changeAliases(Object... actions) {
    send("POST", "/_aliases", Json.write(Map.of("actions", actions)));
  }

  private JsonNode send(String method, String path, String body) {
    return send(method, path, Map.of(), body);
  }

  private JsonNode send(String method, String path, Map<String, String> query, String body) {
    ClusterClient.Reply reply = cluster.send(method, path, query, body);
    if (reply.isMissing()) {
      throw Store.missing(names.collection());
    }
    return reply.ok();
  }
}
