package io.jepa4j.trainer.data;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.jepa4j.core.storage.Sha256;
import io.jepa4j.trainer.recipe.Recipe;
import java.security.MessageDigest;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;

/** Data to pretrain on, of any modality. */
public interface Dataset {
  int MAX_HELD = 1024;
  int MIN_HELD = 8;

  /** How many inputs can be asked for by number. Of a stream, those are its first. */
  int size();

  /** How many make an epoch. */
  default long inputs() {
    return size();
  }

  /** Lets a resumed run notice other data, but not a move. */
  String digest();

  /**
   * An input's class if the data shows one, else empty. Pretraining only watches itself with it.
   */
  default String label(int index) {
    return "";
  }

  /** A line that tells people which input this is. */
  String caption(int index);

  /** Keeps some back for validation; perhaps none. */
  Holdout<Dataset> split(Recipe recipe);

  Views views(Feed feed);

  /** Up to so many indices from all over the data, since it may be sorted by class. */
  default int[] sample(int most) {
    return Indices.spread(size(), most).toArray();
  }

  /** A {@link #digest} of some lines of text. */
  static String digestOf(Stream<String> lines) {
    MessageDigest digest = Sha256.start();
    lines.forEachOrdered(line -> digest.update((line + "\n").getBytes(UTF_8)));
    return Sha256.finish(digest);
  }

  /** The recipe's share of so many inputs, drawn at random, and the others. Both are in order. */
  static Holdout<List<Integer>> splitAtRandom(int size, Recipe recipe) {
    int wanted = (int) Math.min(MAX_HELD, recipe.training().validation() * size);
    int count = wanted < MIN_HELD ? 0 : wanted;
    int[] order = Seeds.permutation(size, new Seeds(recipe.training().seed()).stream("holdout", 0));
    return new Holdout<>(
        Arrays.stream(order, count, size).sorted().boxed().toList(),
        Arrays.stream(order, 0, count).sorted().boxed().toList());
  }
}
