package io.jepa4j.core.table;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.jepa4j.core.error.Jepa4jException;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.PushbackInputStream;
import java.io.Reader;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.regex.Pattern;
import java.util.zip.GZIPInputStream;
import org.jspecify.annotations.Nullable;

/**
 * Reads text of any size however it was saved: gzipped or not, in UTF-8, UTF-16 or Windows-1252,
 * with or without a byte-order mark, and with any line ends. A stream cannot be judged as a whole,
 * so each line that is not UTF-8 is taken as Windows-1252. Wrap it in a {@link BufferedReader} for
 * lines.
 */
public final class TextStream extends Reader {
  private static final Charset WESTERN = Charset.forName("windows-1252");
  private static final Pattern OTHER_SCRIPT = Pattern.compile("[\\xA1-\\xFF]{5}");
  private static final Pattern SOME_UTF_8 =
      Pattern.compile("[\\xC2-\\xDF][\\x80-\\xBF]|[\\xE0-\\xEF][\\x80-\\xBF]{2}");

  /** Lines that are longer come in pieces. */
  private static final int BUFFER = 1 << 20;

  private final InputStream in;
  private final @Nullable Reader wide;
  private final boolean forgiving;
  private final byte[] bytes = new byte[BUFFER];
  private int from;
  private int to;
  private String line = "";
  private int at;
  private boolean begun;
  private boolean afterReturn;

  private TextStream(InputStream raw, boolean forgiving) throws IOException {
    PushbackInputStream plain = new PushbackInputStream(raw, 2);
    byte[] start = peek(plain);
    if (start[0] == 0x1F && start[1] == (byte) 0x8B) {
      plain = new PushbackInputStream(new GZIPInputStream(plain, 1 << 16), 2);
      start = peek(plain);
    }
    Charset utf16 = TextFile.utf16(start);
    in = plain;
    wide = utf16 == null ? null : new InputStreamReader(plain, utf16);
    this.forgiving = forgiving;
  }

  /** Refuses a line that seems to be in another script's code page. */
  public static TextStream open(Path file) throws IOException {
    return of(Files.newInputStream(file), false);
  }

  /** Takes the stream over. If {@code forgiving}, any bytes are read as something. */
  public static TextStream of(InputStream in, boolean forgiving) throws IOException {
    try {
      return new TextStream(in, forgiving);
    } catch (IOException e) {
      in.close();
      throw e;
    }
  }

  @Override
  public int read(char[] into, int offset, int length) throws IOException {
    int count = 0;
    while (count < length && (at < line.length() || (count == 0 && refill()))) {
      char next = line.charAt(at++);
      boolean dropped = (next == '\n' && afterReturn) || (next == '\uFEFF' && !begun);
      begun = true;
      afterReturn = next == '\r';
      if (!dropped) {
        into[offset + count++] = afterReturn ? '\n' : next;
      }
    }
    return count == 0 && length > 0 ? -1 : count;
  }

  @Override
  public void close() throws IOException {
    in.close();
  }

  private boolean refill() throws IOException {
    at = 0;
    if (wide != null) {
      char[] chunk = new char[8192];
      line = new String(chunk, 0, Math.max(0, wide.read(chunk)));
    } else {
      int end = lineEnd();
      line = decode(end - from);
      from = end;
    }
    return !line.isEmpty();
  }

  private int lineEnd() throws IOException {
    for (int end = from; ; end++) {
      if (end == to) {
        System.arraycopy(bytes, from, bytes, 0, to - from);
        end = to - from;
        from = 0;
        to = end + Math.max(0, in.read(bytes, end, BUFFER - end));
        if (to == end) {
          return to < BUFFER ? to : lastCharacterStart();
        }
      }
      if (bytes[end] == '\n' || bytes[end] == '\r') {
        return end + 1;
      }
    }
  }

  private int lastCharacterStart() {
    int start = BUFFER - 1;
    while (start > BUFFER - 4 && (bytes[start] & 0xC0) == 0x80) {
      start--;
    }
    return start;
  }

  private String decode(int length) throws IOException {
    String text = new String(bytes, from, length, UTF_8);
    if (text.indexOf('\uFFFD') < 0) {
      return text;
    }
    String raw = new String(bytes, from, length, ISO_8859_1);
    if (!forgiving
        && !raw.contains("\u00EF\u00BF\u00BD")
        && OTHER_SCRIPT.matcher(SOME_UTF_8.matcher(raw).replaceAll(" ")).find()) {
      throw Jepa4jException.Kind.UNREADABLE.because(
          "the text is neither UTF-8, UTF-16 nor Windows-1252. Save it as UTF-8.");
    }
    // Damaged UTF-8 still has more whole characters than broken ones.
    return SOME_UTF_8.matcher(raw).results().count()
            >= text.chars().filter(c -> c == '\uFFFD').count()
        ? text
        : new String(bytes, from, length, WESTERN);
  }

  private static byte[] peek(PushbackInputStream in) throws IOException {
    byte[] start = in.readNBytes(2);
    in.unread(start);
    return start.length == 2 ? start : new byte[] {1, 1};
  }
}
