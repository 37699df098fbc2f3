package io.jepa4j.core.text;

import static io.jepa4j.core.error.Jepa4jException.Kind.TOO_LARGE;
import static java.util.Objects.requireNonNullElse;

import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.input.DecodedInput;
import io.jepa4j.core.input.Omissions;
import io.jepa4j.core.input.SurprisePlan;
import io.jepa4j.core.network.Grid;
import io.jepa4j.core.tensor.Tensor;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A text's tokens, of which a model reads at most so many.
 *
 * @param text what the tokens stand for, or both ends of it; empty if they were given as numbers
 * @param characters the length of the whole text
 */
public record DecodedText(
    Tokenizer tokenizer,
    String text,
    long characters,
    Tokens tokens,
    int most,
    Truncation side,
    int examined)
    implements DecodedInput {
  /** No token is longer than this, so the rest of a huge text need not be looked at. */
  private static final int MAX_CHARACTERS_PER_TOKEN = 100;

  private static final int SURPRISE_PERIOD = 4;

  /** How many characters at one end of a text can matter to so many tokens. */
  static int examinedCharacters(int tokens) {
    return MAX_CHARACTERS_PER_TOKEN * tokens;
  }

  static DecodedText of(Tokenizer tokenizer, String text, long characters, int most) {
    int examined = examinedCharacters(most);
    Tokens tokens = tokenizer.encode(part(text, examined, Truncation.RIGHT));
    if (text.isBlank() || tokens.length() == 0) {
      throw Jepa4jException.Kind.INVALID.because("the text is empty. Give some words.");
    }
    return new DecodedText(tokenizer, text, characters, tokens, most, Truncation.RIGHT, examined);
  }

  static DecodedText of(Tokenizer tokenizer, int[] ids, int most) {
    return new DecodedText(tokenizer, "", 0, tokenizer.framed(ids), most, Truncation.RIGHT, 0);
  }

  @Override
  public Tensor input() {
    return tokens.window(skipped(), most);
  }

  /** A view of at most so many tokens. It loses any others on one side, or for null refuses to. */
  public DecodedText limited(int fewer, @Nullable Truncation truncation) {
    Truncation wanted = requireNonNullElse(truncation, side);
    Tokens found =
        abridged() && wanted != side ? tokenizer.encode(part(text, examined, wanted)) : tokens;
    DecodedText view =
        new DecodedText(
            tokenizer, text, characters, found, Math.min(most, fewer), wanted, examined);
    if (truncation == null && view.overflow().isPresent()) {
      throw TOO_LARGE.because(
          "%s. Shorten it, or set \"truncate\" to true.", view.overflow().get());
    }
    return view;
  }

  @Override
  public Omissions omissions() {
    return new Omissions(overflow().isPresent(), Map.of());
  }

  /** If the model takes only a part of the text, the words that say so. */
  Optional<String> overflow() {
    if (tokens.length() > most) {
      return Optional.of(
          String.format(
              Locale.ROOT,
              "the text has %s%,d tokens, and the limit is %,d",
              abridged() ? "over " : "",
              tokens.length(),
              most));
    }
    return abridged()
        ? Optional.of(
            String.format(
                Locale.ROOT,
                "the text has %,d characters, and the limit is %,d",
                characters,
                examined))
        : Optional.empty();
  }

  /** Every fourth token is hidden in turn. */
  @Override
  public SurprisePlan surprisePlan(Grid grid) {
    Tensor input = input();
    int length = input.size(0);
    if (length < 2) {
      throw Jepa4jException.Kind.INVALID.because(
          "the text is a single token, and surprise needs others to predict it from. Give a longer"
              + " one.");
    }
    List<String> all =
        text.isEmpty()
            ? Arrays.stream(tokens.ids()).mapToObj(tokenizer::decode).toList()
            : tokenizer.pieces(part(text, examined, side));
    List<String> pieces = tokens.places(skipped(), most).mapToObj(all::get).toList();
    return new SurprisePlan(
        List.of(length),
        1,
        List.of(),
        pieces,
        Stream.of(
            new SurprisePlan.Window(
                input, SurprisePlan.inTurns(length, token -> token % SURPRISE_PERIOD, 0))));
  }

  private boolean abridged() {
    return text.length() > examined;
  }

  private int skipped() {
    return side == Truncation.LEFT ? Math.max(0, tokens.length() - most) : 0;
  }

  /** So many characters, or one more to keep a surrogate pair whole. */
  private static String part(String text, int characters, Truncation side) {
    if (text.length() <= characters) {
      return text;
    }
    int cut = side == Truncation.RIGHT ? characters : text.length() - characters;
    int split = Character.isLowSurrogate(text.charAt(cut)) ? 1 : 0;
    return side == Truncation.RIGHT ? text.substring(0, cut + split) : text.substring(cut - split);
  }
}
