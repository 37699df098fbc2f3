package io.jepa4j.trainer.text;

import io.jepa4j.trainer.data.Seeds;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.OptionalLong;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/**
 * A part's passages as an endless sequence that can be read from any position: each epoch takes its
 * files in a new order. To get to a position, it passes over the files whose lengths it knows
 * without opening them.
 */
final class PassageStream {
  private final Part part;
  private final Seeds seeds;
  private final Lengths lengths;

  /** How many files have been begun, and how many passages taken, in all and from the open file. */
  private long begun;

  private long position;
  private long taken;
  private Stream<Passage> open = Stream.empty();
  private Iterator<Passage> rest = Collections.emptyIterator();

  PassageStream(Part part, Seeds seeds, Lengths lengths) {
    this.part = part;
    this.seeds = seeds;
    this.lengths = lengths;
  }

  List<Passage> read(long from, int count) {
    if (part.shards().isEmpty()) {
      return LongStream.range(from, from + count)
          .mapToObj(at -> part.head().get((int) (at % part.head().size())))
          .toList();
    }
    if (from < position) {
      begun = position = 0;
      leave();
    }
    List<Passage> passages = new ArrayList<>(count);
    while (passages.size() < count) {
      if (!rest.hasNext()) {
        advance(from);
      } else {
        Passage next = rest.next();
        taken++;
        if (position++ >= from) {
          passages.add(next);
        }
      }
    }
    return passages;
  }

  private void advance(long wanted) {
    if (taken > 0) {
      lengths.put(shard(begun - 1), taken);
    }
    leave();
    Shard next = shard(begun++);
    OptionalLong length = lengths.of(next);
    if (length.isPresent() && position + length.getAsLong() <= wanted) {
      position += length.getAsLong();
    } else {
      open = next.open();
      rest = open.iterator();
    }
  }

  private void leave() {
    open.close();
    open = Stream.empty();
    rest = Collections.emptyIterator();
    taken = 0;
  }

  private Shard shard(long number) {
    int count = part.shards().size();
    return part.shards()
        .get(
            Seeds.permutation(count, seeds.stream("shards", number / count))[
                (int) (number % count)]);
  }
}
