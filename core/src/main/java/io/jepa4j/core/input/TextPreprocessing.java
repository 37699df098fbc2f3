package io.jepa4j.core.input;

import static io.jepa4j.core.error.Jepa4jException.Kind.INVALID;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.jepa4j.core.error.Checks;
import io.jepa4j.core.network.Grid;
import io.jepa4j.core.storage.Attachment;
import io.jepa4j.core.storage.Content;
import io.jepa4j.core.storage.TextFile;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.core.text.Tokenizer;
import io.jepa4j.core.text.Tokens;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Turns a text into the numbers of its tokens.
 *
 * @param maxTokens the most that the encoder takes, special ones included
 */
public record TextPreprocessing(Attachment tokenizer, int maxTokens) implements Preprocessing {
  /** No token is longer than this, so the rest of a huge text need not be looked at. */
  private static final int MOST_CHARACTERS_PER_TOKEN = 100;

  private static final int SURPRISE_PERIOD = 4;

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

  /** A text as bytes that nothing takes for another format: UTF-8 after a byte-order mark. */
  public static byte[] bytesOf(String text) {
    return ("\uFEFF" + text).getBytes(UTF_8);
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
  public Opened open(Content content, Decoders decoders) {
    String whole = Decoders.text(content, modality());
    int most = Math.min(maxTokens, decoders.maxTokens());
    int end = Math.min(whole.length(), MOST_CHARACTERS_PER_TOKEN * most);
    String text =
        whole.substring(
            0, end > 0 && Character.isHighSurrogate(whole.charAt(end - 1)) ? end - 1 : end);
    Tokens tokens = loaded().encode(text);
    if (whole.isBlank() || tokens.length() == 0) {
      throw INVALID.because("the text is empty. Give some words.");
    }
    return new Text(loaded(), text, tokens, most, end < whole.length());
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

  private record Text(Tokenizer tokenizer, String text, Tokens tokens, int most, boolean abridged)
      implements Opened {
    @Override
    public Tensor input() {
      return tokens.window(0, most);
    }

    @Override
    public Optional<String> overflow() {
      return abridged || tokens.length() > most
          ? Optional.of(
              String.format(
                  Locale.ROOT,
                  "the text has %s%,d tokens, and the limit is %,d",
                  abridged ? "over " : "",
                  tokens.length(),
                  most))
          : Optional.empty();
    }

    /** Every fourth token is hidden in turn. */
    @Override
    public Quiz quiz(Grid grid) {
      Tensor input = input();
      int length = input.size(0);
      if (length < 2) {
        throw INVALID.because(
            "the text is a single token, and surprise needs others to predict it from. Give a"
                + " longer one.");
      }
      List<String> pieces =
          new ArrayList<>(tokenizer.pieces(text).subList(0, length - tokens.after()));
      pieces.addAll(Collections.nCopies(tokens.after(), ""));
      return new Quiz(
          List.of(length),
          1,
          List.of(),
          pieces,
          Stream.of(
              new Quiz.Sheet(input, Quiz.inTurns(length, token -> token % SURPRISE_PERIOD, 0))));
    }
  }
}
