package io.jepa4j.core.table;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.jepa4j.core.error.Jepa4jException;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.zip.GZIPInputStream;
import org.jspecify.annotations.Nullable;

/** Reads a small text file however an editor saved it. */
public final class TextFile {
  private static final long MAX_BYTES = 1 << 30;

  /** A character of UTF-8 among stray bytes, or a word in another script's code page. */
  private static final Pattern NOT_WESTERN =
      Pattern.compile("[\\xC2-\\xC5][\\xA0-\\xBF]|[\\x80-\\xFF]{3}");

  private TextFile() {}

  /**
   * Decodes UTF-8 or UTF-16, with or without a byte-order mark, and Windows-1252 where the bytes
   * are not UTF-8. It may be gzipped. Every kind of line end becomes a line feed.
   */
  public static String read(Path file) {
    try {
      if (Files.size(file) > MAX_BYTES) {
        throw Jepa4jException.Kind.TOO_LARGE.because(
            "over 1 GB, too large for a file of this kind. Check the path.");
      }
      return decode(Files.readAllBytes(file));
    } catch (IOException e) {
      throw Jepa4jException.of(file, e);
    } catch (Jepa4jException e) {
      throw e.at(file);
    }
  }

  /** The same for a file's content. */
  public static String decode(byte[] content) throws IOException {
    String text = characters(unzip(content));
    return (text.startsWith("\uFEFF") ? text.substring(1) : text)
        .replace("\r\n", "\n")
        .replace('\r', '\n');
  }

  /** Whether a file's first bytes are those of a text that is not compressed. */
  public static boolean looksLikeOne(byte[] start) {
    Charset wide = utf16(start);
    String text = new String(start, wide == null ? UTF_8 : wide);
    // An accent of Windows-1252 is a stray byte in UTF-8, and half as suspect as a control code.
    long odd =
        text.chars()
            .map(c -> c == '\uFFFD' ? 1 : c < ' ' && !Character.isWhitespace(c) && c != 27 ? 2 : 0)
            .sum();
    boolean marked = text.startsWith("\uFEFF");
    return marked
        || (text.indexOf(0) < 0
            && 5 * odd <= 2L * text.length()
            && (wide == null || 2 * text.chars().filter(c -> c < 256).count() > text.length()));
  }

  /** The byte order of UTF-16, if that is what a text starts like. */
  static @Nullable Charset utf16(byte[] start) {
    if (start.length < 2) {
      return null;
    }
    if ((start[0] == (byte) 0xFF && start[1] == (byte) 0xFE) || (start[0] != 0 && start[1] == 0)) {
      return StandardCharsets.UTF_16LE;
    }
    return (start[0] == (byte) 0xFE && start[1] == (byte) 0xFF) || (start[0] == 0 && start[1] != 0)
        ? StandardCharsets.UTF_16BE
        : null;
  }

  private static byte[] unzip(byte[] bytes) throws IOException {
    if (bytes.length < 2 || bytes[0] != 0x1F || bytes[1] != (byte) 0x8B) {
      return bytes;
    }
    try (InputStream in = new GZIPInputStream(new ByteArrayInputStream(bytes))) {
      byte[] text = in.readNBytes((int) MAX_BYTES);
      if (in.read() >= 0) {
        throw new IOException("it unpacks to over 1 GB");
      }
      return text;
    }
  }

  private static String characters(byte[] bytes) {
    Charset wide = utf16(bytes);
    if (wide != null) {
      return new String(bytes, wide);
    }
    try {
      return UTF_8.newDecoder().decode(ByteBuffer.wrap(bytes)).toString();
    } catch (CharacterCodingException notUtf8) {
      return western(new String(bytes, Charset.forName("windows-1252")), bytes);
    }
  }

  /** Any bytes are Windows-1252, so refuse those that are more likely something else. */
  private static String western(String text, byte[] bytes) {
    Matcher suspect = NOT_WESTERN.matcher(new String(bytes, ISO_8859_1));
    if (suspect.find()) {
      throw Jepa4jException.Kind.UNREADABLE.because(
          "the file is not UTF-8, and line %d is not Windows-1252 either. Save it as UTF-8.",
          text.substring(0, suspect.end()).lines().count());
    }
    return text;
  }
}
