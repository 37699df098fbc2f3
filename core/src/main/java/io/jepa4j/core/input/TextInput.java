package io.jepa4j.core.input;

import static io.jepa4j.core.error.Jepa4jException.Kind.UNKNOWN_FORMAT;
import static io.jepa4j.core.error.Jepa4jException.Kind.UNSUITABLE;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.modality.InputKind;
import io.jepa4j.core.modality.InputKinds;
import io.jepa4j.core.storage.Content;
import io.jepa4j.core.table.TextFile;
import io.jepa4j.core.table.TextFile.Tolerance;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.IntBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Optional;
import java.util.stream.IntStream;

/** The bytes of inputs whose modality is written as text. */
public final class TextInput {
  /** What the numbers of tokens start with. No text does. */
  private static final byte[] NUMBERED = {0, 0, 'i', 'd'};

  private static final byte[] MARK = "\uFEFF".getBytes(UTF_8);

  private TextInput() {}

  /** A text that is already the numbers of a tokenizer's tokens, as bytes for {@link #tokens}. */
  public static byte[] bytesOf(int[] tokens) {
    ByteBuffer bytes =
        ByteBuffer.allocate(NUMBERED.length + Integer.BYTES * tokens.length).put(NUMBERED);
    bytes.asIntBuffer().put(tokens);
    return bytes.array();
  }

  /** The numbers of an input's tokens, if it was given as those. */
  public static Optional<int[]> tokens(Content content) {
    try {
      if (!Arrays.equals(content.start(NUMBERED.length), NUMBERED)) {
        return Optional.empty();
      }
      IntBuffer numbers = ByteBuffer.wrap(content.bytes()).position(NUMBERED.length).asIntBuffer();
      return Optional.of(IntStream.range(0, numbers.limit()).map(numbers::get).toArray())
          .filter(tokens -> tokens.length > 0);
    } catch (IOException e) {
      throw Jepa4jException.of(e);
    }
  }

  /** A text as bytes that nothing takes for another format: UTF-8 after a byte-order mark. */
  public static byte[] bytesOf(String text) {
    byte[] encoded = text.getBytes(UTF_8);
    return ByteBuffer.allocate(MARK.length + encoded.length).put(MARK).put(encoded).array();
  }

  /**
   * Opens an input for a model of this modality, and says what it is if it is not text, gzipped or
   * not.
   */
  public static TextFile open(Content content, String modality, Tolerance tolerance) {
    try {
      UnsupportedFormats.check(content);
      byte[] start = content.start(InputKind.SIGNATURE_BYTES);
      if (TextFile.decodeStart(start).isPresent()) {
        TextFile text = TextFile.of(content.bytes(), tolerance);
        if (text.startsAsText(InputKind.SIGNATURE_BYTES)) {
          return text;
        }
      }
      for (InputKind kind : InputKinds.ALL) {
        if (kind.recognises(start)) {
          throw UNSUITABLE.because(
              "this is %s, and the model's modality is %s. Choose another model.",
              kind.description(), modality);
        }
      }
      throw UNKNOWN_FORMAT.because(
          "the content is not text, which the model's modality, %s, is written in. Give it in"
              + " UTF-8, plain or gzipped.",
          modality);
    } catch (IOException e) {
      throw Jepa4jException.of(e);
    }
  }

  /**
   * Opens a file of text, and says what it is if it is a workbook, a PDF or the like. The caller
   * names the file.
   */
  public static TextFile open(Path file, Tolerance tolerance) {
    try {
      if (Files.isRegularFile(file)) {
        UnsupportedFormats.check(Content.of(file));
      }
      return TextFile.of(file, tolerance);
    } catch (IOException e) {
      throw Jepa4jException.of(e);
    }
  }

  /** Reads a small file whole, such as a list, and names it in any error. */
  public static String read(Path file) {
    try {
      return open(file, Tolerance.NONE).read();
    } catch (Jepa4jException e) {
      throw e.at(file);
    }
  }
}
