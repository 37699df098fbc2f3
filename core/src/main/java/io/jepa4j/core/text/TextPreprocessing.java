package io.jepa4j.core.text;

import io.jepa4j.core.error.Checks;
import io.jepa4j.core.input.InputLimits;
import io.jepa4j.core.input.Preprocessing;
import io.jepa4j.core.input.TextInput;
import io.jepa4j.core.storage.Attachment;
import io.jepa4j.core.storage.Content;
import io.jepa4j.core.table.TextFile;
import io.jepa4j.core.table.TextFile.Tolerance;
import io.jepa4j.core.tensor.Tensor;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;

/**
 * Turns a text into the numbers of its tokens.
 *
 * @param maxTokens the most that the encoder takes, special ones included
 */
public record TextPreprocessing(Attachment tokenizer, int maxTokens) implements Preprocessing {
  private static final int MAX_CHARACTERS = 120_000_000;

  /** A character may be a token, with its number, its offsets and its own string. */
  private static final long BYTES_PER_CHARACTER = 160;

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

  @Override
  public String modality() {
    return "text";
  }

  @Override
  public Claim claim(byte[] start) {
    return TextFile.decodeStart(start).isPresent() ? Claim.WEAK : Claim.NONE;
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
    int most = Math.min(maxTokens, limits.maxTokens());
    return TextInput.tokens(content)
        .map(tokens -> DecodedText.of(loaded(), tokens, most))
        .orElseGet(() -> read(content, most, limits))
        .limited(Integer.MAX_VALUE, limits.truncation());
  }

  /** Keeps only the ends of a long text, since truncation drops what lies between them. */
  private DecodedText read(Content content, int most, InputLimits limits) {
    TextFile text = TextInput.open(content, modality(), Tolerance.NONE);
    long characters = text.measure(MAX_CHARACTERS, "Send it in parts.").characters();
    int examined = DecodedText.examinedCharacters(most);
    limits.reserve(BYTES_PER_CHARACTER * Math.min(characters, examined));
    return DecodedText.of(loaded(), text.readEnds(examined + 1), characters, most);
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
