package io.jepa4j.core.text;

import io.jepa4j.core.tensor.Tensor;
import java.util.stream.IntStream;

/**
 * A text as a tokenizer sees it.
 *
 * @param ids with the special tokens that the tokenizer puts around the text
 * @param before how many of those come first, and {@code after}, last
 */
public record Tokens(int[] ids, int before, int after) {
  public int length() {
    return ids.length;
  }

  /** At most so many tokens, the special ones among them, skipping some of the text's own. */
  public Tensor window(int skipped, int most) {
    return Tensor.indices(places(skipped, most).map(place -> ids[place]).toArray());
  }

  /** Where the tokens of that window lie among all. */
  public IntStream places(int skipped, int most) {
    if (ids.length <= most) {
      return IntStream.range(0, ids.length);
    }
    return IntStream.range(0, most)
        .map(i -> i < before ? i : i < most - after ? i + skipped : ids.length - most + i);
  }
}
