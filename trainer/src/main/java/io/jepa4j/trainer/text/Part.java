package io.jepa4j.trainer.text;

import io.jepa4j.trainer.data.Dataset;
import io.jepa4j.trainer.data.Holdout;
import io.jepa4j.trainer.recipe.Recipe;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/**
 * The sources of a corpus that are drawn from as one. Its first passages are in memory.
 *
 * @param shards all of its files if they hold more than those passages; else none
 * @param size how many passages it holds, which for shards is an estimate
 */
record Part(List<Passage> head, List<Shard> shards, long size, double weight) {
  /** What gzip usually makes of prose. */
  private static final double ZIPPED = 2.7;

  static Part read(List<Shard> shards, int buffer, double weight) {
    List<Passage> head = new ArrayList<>();
    for (Shard shard : shards) {
      try (Stream<Passage> passages = shard.open()) {
        passages.limit(buffer + 1L - head.size()).forEach(head::add);
      }
      if (head.size() > buffer) {
        double mean = head.stream().mapToInt(Passage::length).average().orElseThrow();
        double characters =
            shards.stream()
                .mapToDouble(each -> characters(each.isLocal() ? each : shards.get(0)))
                .sum();
        return new Part(head, shards, Math.max(head.size(), (long) (characters / mean)), weight);
      }
    }
    if (head.isEmpty()) {
      throw TextRows.noneIn(shards.get(0).name());
    }
    return new Part(head, List.of(), head.size(), weight);
  }

  /** A stream gives up the start of its first file, since it cannot be sampled. */
  Holdout<Part> split(Recipe recipe) {
    Holdout<List<Integer>> indices = Dataset.splitAtRandom(head.size(), recipe);
    if (shards.isEmpty()) {
      return indices.map(
          own -> new Part(own.stream().map(head::get).toList(), List.of(), own.size(), weight));
    }
    Path first = shards.get(0).file().get();
    int held =
        (int)
            head.stream()
                .limit(indices.validation().size())
                .filter(passage -> passage.file().equals(first))
                .count();
    List<Shard> rest = new ArrayList<>(shards);
    rest.set(0, shards.get(0).skipping(held));
    return new Holdout<>(
        new Part(head.subList(held, head.size()), rest, size - held, weight),
        new Part(head.subList(0, held), List.of(), held, weight));
  }

  private static double characters(Shard shard) {
    return shard.file().get().toFile().length() * (shard.name().endsWith(".gz") ? ZIPPED : 1);
  }
}
