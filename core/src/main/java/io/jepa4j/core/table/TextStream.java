package io.jepa4j.core.table;

import static io.jepa4j.core.error.Jepa4jException.Kind.UNREADABLE;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.jepa4j.core.table.TextFile.Tolerance;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.PushbackInputStream;
import java.io.Reader;
import java.nio.charset.Charset;
import java.util.Arrays;
import java.util.regex.Pattern;
import java.util.zip.GZIPInputStream;
import java.util.zip.ZipException;
import org.jspecify.annotations.Nullable;

/**
 * Decodes UTF-8, UTF-16 or Windows-1252, with or without a byte-order mark, and turns every kind of
 * line end into a line feed.
 */
final class TextStream extends Reader {
  private static final Charset WESTERN = Charset.forName("windows-1252");

  /** A character of UTF-8 among stray bytes, or what may be a word in another script. */
  private static final Pattern NOT_WESTERN =
      Pattern.compile("[\\xC2-\\xC5][\\xA0-\\xBF]|[\\x80-\\xFF]{3}");

  private static final Pattern OTHER_SCRIPT = Pattern.compile("[\\xA1-\\xFF]{5}");
  private static final Pattern SOME_UTF_8 =
      Pattern.compile("[\\xC2-\\xDF][\\x80-\\xBF]|[\\xE0-\\xEF][\\x80-\\xBF]{2}");

  /** Longer lines are decoded in pieces. */
  private static final int MAX_BUFFER = 1 << 20;

  private static final int MAX_EMPTY_MEMBERS = 500;

  private final InputStream in;
  private final @Nullable Reader wide;
  private final Tolerance tolerance;
  private byte[] bytes = new byte[8192];
  private int filled;
  private String chunk = "";
  private int at;
  private long linesDecoded;
  private boolean begun;
  private boolean afterReturn;
  private boolean seenUtf8;
  private boolean seenWestern;

  /** Takes over a stream that {@link #unzipped} has returned. */
  TextStream(PushbackInputStream in, Tolerance tolerance) throws IOException {
    this.in = in;
    this.tolerance = tolerance;
    Charset utf16 = utf16(peek(in));
    wide = utf16 == null ? null : new InputStreamReader(in, utf16);
  }

  /** The bytes of a stream, inflated if they are gzipped. */
  static PushbackInputStream unzipped(InputStream raw) throws IOException {
    PushbackInputStream in = new PushbackInputStream(raw, 2);
    return isGzip(peek(in)) ? new PushbackInputStream(inflated(in), 2) : in;
  }

  /**
   * The JDK recurses into each empty member of a gzip file, so a run of them would overflow the
   * stack.
   */
  private static InputStream inflated(InputStream in) throws IOException {
    return new GZIPInputStream(in, 8192) {
      private int depth;

      @Override
      public int read(byte[] into, int offset, int length) throws IOException {
        if (++depth > MAX_EMPTY_MEMBERS) {
          throw new ZipException("it holds only empty members");
        }
        int count = super.read(into, offset, length);
        depth--;
        return count;
      }
    };
  }

  static boolean isGzip(byte[] start) {
    return start.length > 1 && start[0] == 0x1F && start[1] == (byte) 0x8B;
  }

  /** The byte order of UTF-16, if that is what a text starts like. */
  static @Nullable Charset utf16(byte[] start) {
    if (start.length < 2) {
      return null;
    }
    if ((start[0] == (byte) 0xFF && start[1] == (byte) 0xFE) || (start[0] != 0 && start[1] == 0)) {
      return UTF_16LE;
    }
    return (start[0] == (byte) 0xFE && start[1] == (byte) 0xFF) || (start[0] == 0 && start[1] != 0)
        ? UTF_16BE
        : null;
  }

  @Override
  public int read(char[] into, int offset, int length) throws IOException {
    while (at == chunk.length()) {
      String text = wide == null ? nextLines() : nextCharacters(wide);
      if (text.isEmpty()) {
        return -1;
      }
      boolean dropped = begun ? afterReturn && text.startsWith("\n") : text.startsWith("\uFEFF");
      begun = true;
      afterReturn = text.endsWith("\r");
      chunk = text.substring(dropped ? 1 : 0).replace("\r\n", "\n").replace('\r', '\n');
      at = 0;
      for (int end = chunk.indexOf('\n'); end >= 0; end = chunk.indexOf('\n', end + 1)) {
        linesDecoded++;
      }
    }
    int count = Math.min(length, chunk.length() - at);
    chunk.getChars(at, at + count, into, offset);
    at += count;
    return count;
  }

  @Override
  public void close() throws IOException {
    in.close();
  }

  private static String nextCharacters(Reader wide) throws IOException {
    char[] characters = new char[8192];
    return new String(characters, 0, Math.max(0, wide.read(characters)));
  }

  /** Decodes the whole lines that are at hand. They are nearly always UTF-8, all of them. */
  private String nextLines() throws IOException {
    int end = readToLineEnd();
    String text = new String(bytes, 0, end, UTF_8);
    if (text.indexOf('\uFFFD') >= 0 || (seenWestern && text.length() < end)) {
      StringBuilder lines = new StringBuilder();
      for (int from = 0, to = 1; to <= end; to++) {
        if (to == end || endsLine(to - 1)) {
          lines.append(decodeLine(Arrays.copyOfRange(bytes, from, to), lines));
          from = to;
        }
      }
      text = lines.toString();
    } else {
      seenUtf8 |= text.length() < end;
    }
    filled -= end;
    System.arraycopy(bytes, end, bytes, 0, filled);
    return text;
  }

  /** Returns how many of the buffer's bytes can be decoded. */
  private int readToLineEnd() throws IOException {
    while (filled < MAX_BUFFER) {
      bytes = filled < bytes.length ? bytes : Arrays.copyOf(bytes, 2 * filled);
      int before = filled;
      filled += Math.max(0, in.read(bytes, filled, bytes.length - filled));
      if (filled == before) {
        return filled;
      }
      for (int end = filled; end > before; end--) {
        if (endsLine(end - 1)) {
          return end;
        }
      }
    }
    int lastCharacter = filled - 1;
    while (lastCharacter > filled - 4 && (bytes[lastCharacter] & 0xC0) == 0x80) {
      lastCharacter--;
    }
    return lastCharacter;
  }

  private boolean endsLine(int index) {
    return bytes[index] == '\n' || bytes[index] == '\r';
  }

  /** Any bytes are Windows-1252, so those that are more likely something else are refused. */
  private String decodeLine(byte[] line, CharSequence earlier) {
    String text = new String(line, UTF_8);
    boolean utf8 = Arrays.equals(text.getBytes(UTF_8), line);
    seenUtf8 |= utf8 && text.length() < line.length;
    seenWestern |= !utf8;
    String raw = new String(line, ISO_8859_1);
    boolean refused =
        switch (tolerance) {
          case NONE -> (seenUtf8 && seenWestern) || (!utf8 && NOT_WESTERN.matcher(raw).find());
          case STRAY_BYTES ->
              !utf8 && OTHER_SCRIPT.matcher(SOME_UTF_8.matcher(raw).replaceAll(" ")).find();
          case ANY_BYTES -> false;
        };
    if (refused) {
      throw UNREADABLE.because(
          "the file is not UTF-8, and line %d is not Windows-1252 either. Save it as UTF-8.",
          linesDecoded + (earlier + text).lines().count());
    }
    // Damaged UTF-8 still has more whole characters than broken ones.
    boolean damaged =
        !utf8
            && tolerance != Tolerance.NONE
            && SOME_UTF_8.matcher(raw).results().count()
                >= text.chars().filter(c -> c == '\uFFFD').count();
    return utf8 || damaged ? text : new String(line, WESTERN);
  }

  private static byte[] peek(PushbackInputStream in) throws IOException {
    byte[] start = in.readNBytes(2);
    in.unread(start);
    return start;
  }
}
