package io.jepa4j.core.table;

import static io.jepa4j.core.error.Jepa4jException.Kind.TOO_LARGE;
import static io.jepa4j.core.error.Jepa4jException.Kind.UNREADABLE;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.jepa4j.core.error.Jepa4jException;
import java.io.BufferedReader;
import java.io.ByteArrayInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.Reader;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Optional;
import java.util.function.ObjIntConsumer;
import java.util.zip.ZipException;
import org.jspecify.annotations.Nullable;

/**
 * A text of any size, however it was saved: gzipped or not, in UTF-8, UTF-16 or Windows-1252, with
 * any line ends. It can be read more than once. Errors leave it to the caller to name the file.
 */
public final class TextFile {
  private static final int MAX_CHARACTERS = 1 << 29;
  private static final int SAMPLE_LINES = 200;
  private static final int MIN_SAMPLE_LINES = 4;
  private static final int SAMPLE_CHARACTERS = 1 << 19;

  /** Which bytes that are not UTF-8 are read rather than refused. */
  public enum Tolerance {
    /** The whole file is in one encoding. */
    NONE,
    /** Each line has its own, and may be damaged, as in a corpus. Other code pages are refused. */
    STRAY_BYTES,
    /** Everything is read as something, as a log must be. */
    ANY_BYTES
  }

  /** What a reader needs to know of a text to foresee the heap that it will take. */
  public static final class Size {
    private long characters;
    private long lines = 1;
    private long lineStart;
    private long longestLine;
    private boolean quotes;

    private void add(char[] chunk, int count) {
      for (int i = 0; i < count; i++) {
        quotes |= chunk[i] == '"';
        if (chunk[i] == '\n') {
          lines++;
          longestLine = Math.max(longestLine, characters + i - lineStart);
          lineStart = characters + i;
        }
      }
      characters += count;
    }

    public long characters() {
      return characters;
    }

    public long lines() {
      return lines;
    }

    /** No row of a table is longer. Between quotes, one may run over many lines. */
    long longestRow() {
      return quotes ? characters : Math.max(longestLine, characters - lineStart);
    }
  }

  private interface Bytes {
    InputStream open() throws IOException;
  }

  private final Bytes bytes;
  private final Tolerance tolerance;
  private @Nullable String sample;

  private TextFile(Bytes bytes, Tolerance tolerance) {
    this.bytes = bytes;
    this.tolerance = tolerance;
  }

  public static TextFile of(Path file, Tolerance tolerance) {
    return new TextFile(() -> Files.newInputStream(file), tolerance);
  }

  /** The array is shared, not copied. */
  public static TextFile of(byte[] content, Tolerance tolerance) {
    return new TextFile(() -> new ByteArrayInputStream(content), tolerance);
  }

  public static TextFile of(String text) {
    return of(text.getBytes(UTF_8), Tolerance.NONE);
  }

  /** Reads a small file whole, and names it in any error. */
  public static String read(Path file) {
    try {
      return of(file, Tolerance.NONE).read();
    } catch (Jepa4jException e) {
      throw e.at(file);
    }
  }

  /**
   * The text that a file's first bytes hold, inflated if they are gzipped, or empty if they are not
   * text. A gzip file whose header outlasts them holds the empty string, as far as they tell.
   */
  public static Optional<String> decodeStart(byte[] start) {
    return TextStream.isGzip(start)
        ? of(start, Tolerance.ANY_BYTES).plainStart(4 * start.length)
        : plainText(start);
  }

  /** Whether so many of the first bytes, after any inflating, are text. */
  public boolean startsAsText(int count) {
    return plainStart(count).isPresent();
  }

  private Optional<String> plainStart(int count) {
    byte[] start = new byte[count];
    int length = 0;
    try (InputStream raw = bytes.open();
        InputStream in = TextStream.unzipped(raw)) {
      for (int read; length < count && (read = in.read(start, length, count - length)) > 0; ) {
        length += read;
      }
    } catch (IOException reportedWhenItIsRead) {
      // What came before the damage is judged.
    }
    return TextStream.isGzip(start) ? Optional.empty() : plainText(Arrays.copyOf(start, length));
  }

  private static Optional<String> plainText(byte[] start) {
    Charset wide = TextStream.utf16(start);
    String text = new String(start, wide == null ? UTF_8 : wide);
    if (text.startsWith("\uFEFF")) {
      return Optional.of(text.substring(1));
    }
    // An accent of Windows-1252 is a stray byte in UTF-8, and half as suspect as a control code.
    long odd =
        text.chars()
            .map(c -> c == '\uFFFD' ? 1 : c < ' ' && !Character.isWhitespace(c) && c != 27 ? 2 : 0)
            .sum();
    boolean plausible =
        text.indexOf(0) < 0
            && 5 * odd <= 2L * text.length()
            && (wide == null || 2 * text.chars().filter(c -> c < 256).count() > text.length());
    return plausible ? Optional.of(text) : Optional.empty();
  }

  /** The caller closes the reader. */
  public BufferedReader open() throws IOException {
    InputStream raw = bytes.open();
    try {
      return new BufferedReader(new TextStream(TextStream.unzipped(raw), tolerance));
    } catch (IOException e) {
      raw.close();
      throw e;
    }
  }

  public String read() {
    StringBuilder text = new StringBuilder();
    forEachChunk(MAX_CHARACTERS, "Check the path.", (chunk, count) -> text.append(chunk, 0, count));
    return text.toString();
  }

  /**
   * The whole text, or at least so many characters from each of its ends, without what lies
   * between.
   */
  public String readEnds(int kept) {
    StringBuilder text = new StringBuilder();
    forEachChunk(
        Long.MAX_VALUE,
        "",
        (chunk, count) -> {
          if (text.append(chunk, 0, count).length() > 3L * kept) {
            text.delete(kept, text.length() - kept);
          }
        });
    return text.toString();
  }

  /**
   * Reads through the text and keeps none of it. One that is too long is refused, with a remedy, as
   * soon as that shows.
   */
  public Size measure(long maxCharacters, String remedy) {
    Size size = new Size();
    forEachChunk(maxCharacters, remedy, size::add);
    return size;
  }

  private void forEachChunk(long maxCharacters, String remedy, ObjIntConsumer<char[]> action) {
    try (Reader reader = open()) {
      char[] chunk = new char[8192];
      long total = 0;
      for (int count = reader.read(chunk); count >= 0; count = reader.read(chunk)) {
        total += count;
        if (total > maxCharacters) {
          throw TOO_LARGE.because("the text has over %,d characters. %s", maxCharacters, remedy);
        }
        action.accept(chunk, count);
      }
    } catch (IOException e) {
      throw failure(e);
    }
  }

  /**
   * The first lines, to judge the text by: 200 that are not blank or comments, or fewer if they are
   * long. Only a line of millions of characters is cut.
   */
  public String sample() {
    if (sample == null) {
      StringBuilder text = new StringBuilder();
      try (Reader reader = open()) {
        int lines = 0;
        int lineStart = 0;
        for (int next; text.length() < 4 * SAMPLE_CHARACTERS && (next = reader.read()) >= 0; ) {
          text.append((char) next);
          if (next == '\n') {
            lines += "\n#".indexOf(text.charAt(lineStart)) < 0 ? 1 : 0;
            lineStart = text.length();
            if (lines >= (lineStart < SAMPLE_CHARACTERS ? SAMPLE_LINES : MIN_SAMPLE_LINES)) {
              break;
            }
          }
        }
      } catch (IOException e) {
        throw failure(e);
      }
      sample = text.toString();
    }
    return sample;
  }

  /** Puts a failure of {@link #open} or its reader into words. */
  public static Jepa4jException failure(IOException cause) {
    return cause instanceof EOFException || cause instanceof ZipException
        ? UNREADABLE.because("the gzip file is cut off or damaged. Copy it again.").from(cause)
        : Jepa4jException.of(cause);
  }
}
