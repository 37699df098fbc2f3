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
import java.util.Optional;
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

  /** The text that a file's first bytes hold, or empty if they are not text. */
  public static Optional<String> decodeStart(byte[] start) {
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
    return read(MAX_CHARACTERS, "Check the path.");
  }

  /** Reads the whole text, or refuses one that is too long with a remedy. */
  public String read(int maxCharacters, String remedy) {
    try (Reader reader = open()) {
      StringBuilder text = new StringBuilder();
      char[] chunk = new char[8192];
      for (int count = reader.read(chunk); count >= 0; count = reader.read(chunk)) {
        if (text.append(chunk, 0, count).length() > maxCharacters) {
          throw TOO_LARGE.because("the text has over %,d characters. %s", maxCharacters, remedy);
        }
      }
      return text.toString();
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
