package io.jepa4j.core.cells;

import io.jhdf.filter.LzfFilter;

/**
 * LZF for arrays of texts. h5py stores no chunk size with those, and jHDF's filter needs one, so it
 * is measured from the chunk.
 */
final class UnsizedLzf extends LzfFilter {
  /** A text is stored as a reference of this many bytes. */
  private static final int REFERENCE = 16;

  @Override
  public byte[] decode(byte[] chunk, int[] settings) {
    return super.decode(chunk, settings.length > 2 ? settings : new int[] {0, 0, size(chunk)});
  }

  /**
   * A chunk that would not shrink is stored as it is, and then is no stream of whole references.
   */
  private static int size(byte[] chunk) {
    int size = 0;
    int at = 0;
    while (at < chunk.length - 1) {
      int control = Byte.toUnsignedInt(chunk[at++]);
      int copied = control >> 5;
      if (copied == 0) { // Literal bytes follow.
        size += control + 1;
        at += control + 1;
      } else {
        size += copied + 2 + (copied == 7 ? Byte.toUnsignedInt(chunk[at++]) : 0);
        at++;
      }
    }
    return at == chunk.length && size > at && size % REFERENCE == 0 ? size : chunk.length;
  }
}
