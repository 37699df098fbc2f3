package io.jepa4j.core.text;

import ai.djl.huggingface.tokenizers.Encoding;
import ai.djl.huggingface.tokenizers.HuggingFaceTokenizer;
import ai.djl.huggingface.tokenizers.jni.LibUtils;
import com.fasterxml.jackson.databind.JsonNode;
import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.storage.Attachment;
import io.jepa4j.core.storage.Json;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.WeakHashMap;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * A {@code tokenizer.json}, loaded. It never pads or truncates, whatever the file asks for. Any
 * thread may use it.
 */
public final class Tokenizer {
  public static final String FILE = "tokenizer.json";

  static {
    // Otherwise DJL asks the cloud's metadata service about the host,
    System.setProperty("OPT_OUT_TRACKING", "true");
    // and downloads a CUDA build where it finds a GPU.
    System.setProperty("RUST_FLAVOR", "cpu");
  }

  /**
   * The library frees a tokenizer's native memory when it is collected, which is after its model
   * is.
   */
  private static final Map<Attachment, Tokenizer> LOADED = new WeakHashMap<>();

  private final HuggingFaceTokenizer library;
  private final int size;
  private final Tokens frame;

  private Tokenizer(String name, byte[] content) {
    requireLibrary();
    try {
      library =
          HuggingFaceTokenizer.newInstance(
              new ByteArrayInputStream(content), Map.of("truncation", "false", "padding", "false"));
      size = sizeOf(Json.MAPPER.readTree(content));
      frame = encode("a");
    } catch (IOException | RuntimeException e) {
      throw Jepa4jException.Kind.UNREADABLE
          .because(
              "%s cannot be loaded (%.200s). Give the file that Hugging Face's tokenizers library"
                  + " saves.",
              name, e.getMessage())
          .from(e);
    }
  }

  public static synchronized Tokenizer of(Attachment file) {
    // Read even if an equal file is loaded: when that one is collected, this one's folder may be
    // gone.
    byte[] content = file.content();
    return LOADED.computeIfAbsent(file, unused -> new Tokenizer(file.name(), content));
  }

  /** One more than the highest number of a token. */
  public int size() {
    return size;
  }

  public Tokens encode(String text) {
    Encoding encoding = library.encode(text, true, false);
    long[] special = encoding.getSpecialTokenMask();
    int before = 0;
    while (before < special.length && special[before] == 1) {
      before++;
    }
    int after = 0;
    while (before + after < special.length && special[special.length - 1 - after] == 1) {
      after++;
    }
    return new Tokens(
        Arrays.stream(encoding.getIds()).mapToInt(Math::toIntExact).toArray(), before, after);
  }

  /** What somebody else tokenised, with the special tokens around it if they left those out. */
  public Tokens framed(int[] ids) {
    for (int id : ids) {
      if (id < 0 || id >= size) {
        throw Jepa4jException.Kind.INVALID.because(
            "the token %d is not among this model's %,d. Send the text itself; in LangChain, set"
                + " check_embedding_ctx_length=False.",
            id, size);
      }
    }
    int[] before = Arrays.copyOf(frame.ids(), frame.before());
    int[] after = Arrays.copyOfRange(frame.ids(), frame.length() - frame.after(), frame.length());
    int from = holds(ids, 0, before) ? before.length : 0;
    int to =
        Math.max(
            from,
            holds(ids, ids.length - after.length, after) ? ids.length - after.length : ids.length);
    return new Tokens(
        Stream.of(before, Arrays.copyOfRange(ids, from, to), after)
            .flatMapToInt(Arrays::stream)
            .toArray(),
        before.length,
        after.length);
  }

  /**
   * The text's own characters for each token, with the space before it. Special tokens have none,
   * nor have the later bytes of one character.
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

  /** Special tokens are left out. */
  public String decode(int... ids) {
    return library.decode(Arrays.stream(ids).asLongStream().toArray(), true);
  }

  private static boolean holds(int[] ids, int at, int[] part) {
    return part.length <= ids.length
        && Arrays.equals(ids, at, at + part.length, part, 0, part.length);
  }

  /** A unigram model lists its tokens, and the others number theirs. */
  private static int sizeOf(JsonNode file) {
    JsonNode vocabulary = file.path("model").path("vocab");
    IntStream own =
        vocabulary.isArray()
            ? IntStream.of(vocabulary.size() - 1)
            : vocabulary.valueStream().mapToInt(JsonNode::asInt);
    IntStream added =
        file.path("added_tokens").valueStream().mapToInt(token -> token.path("id").asInt());
    return IntStream.concat(own, added).max().orElse(-1) + 1;
  }

  /**
   * DJL unpacks it from its jar into the home folder or, if that is read-only, the temporary one.
   */
  private static void requireLibrary() {
    try {
      LibUtils.checkStatus();
    } catch (RuntimeException | LinkageError e) {
      throw Jepa4jException.Kind.UNAVAILABLE
          .because(
              "the tokenizers library cannot be loaded on %s %s (%.200s). Set DJL_CACHE_DIR to a"
                  + " folder where it can be written and run.",
              System.getProperty("os.name"),
              System.getProperty("os.arch"),
              Objects.requireNonNullElse(e.getCause(), e).getMessage())
          .from(e);
    }
  }
}
