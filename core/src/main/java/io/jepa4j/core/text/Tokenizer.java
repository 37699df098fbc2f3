package io.jepa4j.core.text;

import ai.djl.huggingface.tokenizers.Encoding;
import ai.djl.huggingface.tokenizers.HuggingFaceTokenizer;
import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.storage.Attachment;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.WeakHashMap;
import java.util.stream.IntStream;

/**
 * A {@code tokenizer.json}, loaded. It never pads or truncates, whatever the file asks for. Any
 * thread may use it.
 */
public final class Tokenizer {
  public static final String FILE = "tokenizer.json";

  static {
    // Otherwise DJL asks the cloud's metadata service about the host, and downloads a CUDA build
    // where it finds a GPU.
    System.setProperty("OPT_OUT_TRACKING", "true");
    System.getProperties().putIfAbsent("RUST_FLAVOR", "cpu");
  }

  /**
   * The library frees a tokenizer's native memory when it is collected, which is after its model
   * is.
   */
  private static final Map<Attachment, Tokenizer> LOADED = new WeakHashMap<>();

  private final HuggingFaceTokenizer library;

  private Tokenizer(Attachment file) {
    byte[] content = file.content();
    try {
      library =
          HuggingFaceTokenizer.newInstance(
              new ByteArrayInputStream(content), Map.of("truncation", "false", "padding", "false"));
    } catch (IOException | RuntimeException e) {
      throw Jepa4jException.Kind.UNREADABLE
          .because(
              "%s cannot be loaded (%.200s). Give the file that Hugging Face's tokenizers library"
                  + " saves.",
              file.name(), e.getMessage())
          .from(e);
    }
  }

  public static synchronized Tokenizer of(Attachment file) {
    return LOADED.computeIfAbsent(file, Tokenizer::new);
  }

  public Tokens encode(String text) {
    Encoding encoding = library.encode(text, true, false);
    long[] special = encoding.getSpecialTokenMask();
    int before = (int) Arrays.stream(special).takeWhile(flag -> flag == 1).count();
    int after =
        (int)
            IntStream.range(before, special.length)
                .takeWhile(i -> special[special.length - 1 + before - i] == 1)
                .count();
    return new Tokens(
        Arrays.stream(encoding.getIds()).mapToInt(Math::toIntExact).toArray(), before, after);
  }

  /**
   * The text's own characters for each token, with the space before it; joined, they are the text.
   * Special tokens have none.
   */
  public List<String> pieces(String text) {
    int[] points = text.codePoints().toArray();
    List<String> pieces = new ArrayList<>();
    int done = 0;
    for (var span : library.encode(text, true, false).getCharTokenSpans()) {
      int end = span == null ? done : Math.max(done, Math.min(points.length, span.getEnd()));
      pieces.add(new String(points, done, end - done));
      done = end;
    }
    return pieces;
  }

  public String decode(int[] ids) {
    return library.decode(Arrays.stream(ids).asLongStream().toArray(), true);
  }
}
