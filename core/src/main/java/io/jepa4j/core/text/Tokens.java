package io.jepa4j.core.text;

import io.jepa4j.core.tensor.Tensor;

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
    if (ids.length <= most) {
      return Tensor.indices(ids);
    }
    int[] kept = new int[most];
    System.arraycopy(ids, 0, kept, 0, before);
    System.arraycopy(ids, before + skipped, kept, before, most - before - after);
    System.arraycopy(ids, ids.length - after, kept, most - after, after);
    return Tensor.indices(kept);
  }
}
