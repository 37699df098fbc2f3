package io.jepa4j.core.text;

import io.jepa4j.core.error.Checks;
import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.input.InputLimits;
import io.jepa4j.core.input.Preprocessing;
import io.jepa4j.core.input.TextInput;
import io.jepa4j.core.storage.Attachment;
import io.jepa4j.core.storage.Content;
import io.jepa4j.core.storage.TextFile;
import io.jepa4j.core.tensor.Tensor;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.IntBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * Turns a text into the numbers of its tokens.
 *
 * @param maxTokens the most that the encoder takes, special ones included
 */
public record TextPreprocessing(Attachment tokenizer, int maxTokens) implements Preprocessing {
  /** What the numbers of tokens start with. No text does. */
  private static final byte[] NUMBERED = {0, 0, 'i', 'd'};

  private static final List<String> CLAUSES =
      List.of(
          "The night train to Lisbon left 20 minutes late",
          "shares of the bank fell by 3.5% on Monday",
          "how do I reset a forgotten password?",
          "she scored twice in the second half, and the visitors never recovered",
          "Mix the flour, the butter and two eggs",
          "a new telescope has found water on a distant planet",
          "ministers will meet in Geneva to discuss the treaty",
          "Thanks! That was really helpful");

  public TextPreprocessing {
    Checks.range("the most tokens of a text", maxTokens, 4, 1 << 17);
  }

  /**
   * A text that is already the numbers of this tokenizer's tokens, as bytes that {@link #open}
   * reads.
   */
  public static byte[] bytesOf(int[] tokens) {
    ByteBuffer bytes =
        ByteBuffer.allocate(NUMBERED.length + Integer.BYTES * tokens.length).put(NUMBERED);
    bytes.asIntBuffer().put(tokens);
    return bytes.array();
  }

  @Override
  public String modality() {
    return "text";
  }

  @Override
  public Claim claim(byte[] start) {
    return TextFile.looksLikeOne(start) ? Claim.WEAK : Claim.NONE;
  }

  @Override
  public int[] shape() {
    return new int[] {maxTokens};
  }

  @Override
  public List<Attachment> attachments() {
    return List.of(tokenizer);
  }

  public Tokenizer loaded() {
    return Tokenizer.of(tokenizer);
  }

  @Override
  public DecodedText open(Content content, InputLimits limits) {
    return read(content, Math.min(maxTokens, limits.maxTokens()))
        .limited(Integer.MAX_VALUE, limits.truncation());
  }

  private DecodedText read(Content content, int most) {
    try {
      if (Arrays.equals(content.start(NUMBERED.length), NUMBERED)) {
        IntBuffer numbers =
            ByteBuffer.wrap(content.bytes()).position(NUMBERED.length).asIntBuffer();
        if (numbers.hasRemaining()) {
          return DecodedText.of(
              loaded(), IntStream.range(0, numbers.limit()).map(numbers::get).toArray(), most);
        }
      }
    } catch (IOException e) {
      throw Jepa4jException.of(e);
    }
    return DecodedText.of(loaded(), TextInput.read(content, modality()), most);
  }

  @Override
  public Tensor example(int seed) {
    String text =
        new Random(seed)
            .ints(2 + seed % 5, 0, CLAUSES.size())
            .mapToObj(CLAUSES::get)
            .collect(Collectors.joining(". "));
    return loaded().encode(text).window(0, maxTokens);
  }
}
