package io.jepa4j.trainer.text;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.jepa4j.core.storage.Json;
import io.jepa4j.core.storage.Staged;
import io.jepa4j.trainer.data.Feed;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.OptionalLong;

/**
 * How many passages each file that was read to its end holds. A run keeps this so that resuming is
 * quick; without it, resuming is only slower.
 */
final class Lengths {
  private final Optional<Path> file;
  private final boolean writer;
  private final String prefix;
  private final ObjectNode counts;

  /** The notes of other data are passed over. */
  Lengths(Feed feed, String digest) {
    file = feed.notes();
    writer = feed.ranks().isLeader();
    prefix = digest.substring(0, 8) + "/";
    counts =
        file.filter(Files::exists)
            .map(notes -> (ObjectNode) Json.read(notes))
            .orElseGet(Json.MAPPER::createObjectNode);
  }

  OptionalLong of(Shard shard) {
    return counts.has(key(shard))
        ? OptionalLong.of(counts.path(key(shard)).asLong())
        : OptionalLong.empty();
  }

  void put(Shard shard, long count) {
    if (!counts.has(key(shard))) {
      counts.put(key(shard), count);
      file.filter(unused -> writer).ifPresent(notes -> Staged.write(notes, counts + "\n"));
    }
  }

  /** Two sources may each have a file of one name. */
  private String key(Shard shard) {
    return prefix
        + shard.skipped()
        + "/"
        + (shard.isLocal() ? shard.file().get().toAbsolutePath() : shard.name());
  }
}
