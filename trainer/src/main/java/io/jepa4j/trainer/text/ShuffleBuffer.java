package io.jepa4j.trainer.text;

import io.jepa4j.trainer.data.Feed;
import io.jepa4j.trainer.data.Seeds;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.random.RandomGenerator;

/**
 * Makes batches of texts of similar length. The stream is cut into blocks of one buffer, and each
 * is shuffled by its number, so that a batch depends on nothing but its own: the step is the whole
 * position.
 */
final class ShuffleBuffer {
  /**
   * So many batches are sorted by length together. More would waste fewer tokens, but put the same
   * texts together more often.
   */
  private static final int SORTED = 32;

  private final List<Part> parts;
  private final List<PassageStream> streams;
  private final Seeds seeds;
  private final int rows;
  private final int batchesPerBlock;
  private int block = -1;
  private List<List<Passage>> batches = List.of();

  ShuffleBuffer(List<Part> parts, Feed feed, Lengths lengths) {
    this.parts = parts;
    seeds = feed.seeds();
    streams = parts.stream().map(part -> new PassageStream(part, seeds, lengths)).toList();
    rows = feed.batchSize() * feed.ranks().size();
    batchesPerBlock = Math.max(1, parts.stream().mapToInt(part -> part.head().size()).sum() / rows);
  }

  /** The passages of all ranks. */
  synchronized List<Passage> batch(int index) {
    if (index / batchesPerBlock != block) {
      block = index / batchesPerBlock;
      batches = List.of(); // Lets go of the old block before the new one is read.
      batches = cut(read());
    }
    return batches.get(index % batchesPerBlock);
  }

  private List<Passage> read() {
    double total = parts.stream().mapToDouble(Part::weight).sum();
    List<Passage> passages = new ArrayList<>();
    double before = 0;
    for (int i = 0; i < parts.size(); i++) {
      before += parts.get(i).weight();
      int count = (int) Math.round(before / total * rows * batchesPerBlock) - passages.size();
      passages.addAll(streams.get(i).read((long) block * count, count));
    }
    return passages;
  }

  private List<List<Passage>> cut(List<Passage> passages) {
    RandomGenerator random = seeds.stream("buffer", block);
    Passage[] shuffled =
        Arrays.stream(Seeds.permutation(passages.size(), random))
            .mapToObj(passages::get)
            .toArray(Passage[]::new);
    for (int from = 0; from < shuffled.length; from += SORTED * rows) {
      Arrays.sort(
          shuffled,
          from,
          Math.min(shuffled.length, from + SORTED * rows),
          Comparator.comparingInt(Passage::length));
    }
    return Arrays.stream(Seeds.permutation(batchesPerBlock, random))
        .mapToObj(batch -> Arrays.asList(shuffled).subList(batch * rows, (batch + 1) * rows))
        .toList();
  }
}
