package io.jepa4j.service.request;

import static io.jepa4j.core.error.Jepa4jException.Kind.INVALID;
import static io.jepa4j.core.error.Jepa4jException.Kind.UNSUITABLE;

import com.fasterxml.jackson.databind.JsonNode;
import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.input.Preprocessing;
import io.jepa4j.core.input.TextInput;
import io.jepa4j.core.modality.InputKind;
import io.jepa4j.core.modality.InputKinds;
import io.jepa4j.core.storage.Json;
import io.jepa4j.service.exchange.Body;
import io.jepa4j.service.model.ServedModel;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Arrays;
import java.util.Base64;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;

/**
 * One input of a request.
 *
 * @param place how errors name it, such as {@code inputs[2] (cat.jpg)}
 * @param fileName that of a multipart file; else empty
 * @param url where to fetch the content from, which is empty then; else empty
 * @param key the modality that the request gave it, such as {@code text}; empty for a file, which
 *     its content decides
 */
public record Input(String place, String fileName, byte[] content, String url, String key) {
  private static final String TEXT = "text";
  static final Map<String, InputKind.Encoding> KEYS = InputKinds.requestKeys();

  private static final Pattern DATA_URI =
      Pattern.compile("(?i)data:(?=[\\w.+-]+/|[;,])[^,\\s]{0,200}(; ?[^,\\s]{1,200})?,");

  /** Shorter than any image or video, in base64. */
  private static final int MIN_FILE_LETTERS = 32;

  private static final int SIGNATURE_BYTES = 4096;

  Input(String place, String fileName, byte[] content) {
    this(place, fileName, content, "", "");
  }

  /** Reads an item of a JSON request. */
  public static Input of(String place, JsonNode item) {
    try {
      if (isTokens(item)) {
        return new Input(
            place,
            "",
            TextInput.bytesOf(item.valueStream().mapToInt(JsonNode::intValue).toArray()),
            "",
            TEXT);
      }
      return item.isTextual() ? ofString(place, item.textValue()) : ofObject(place, item);
    } catch (Jepa4jException e) {
      throw e.at(place);
    }
  }

  /**
   * Whether this is one text as the numbers of its tokens, as OpenAI's and TEI's clients may send
   * it.
   */
  static boolean isTokens(JsonNode item) {
    return item.isArray() && !item.isEmpty() && item.valueStream().allMatch(JsonNode::isInt);
  }

  /** How well it suits a model. What lies at a URL is not known yet. */
  Preprocessing.Claim claimBy(Preprocessing preprocessing) {
    if (!key.isEmpty()) {
      return key.equals(preprocessing.key())
          ? Preprocessing.Claim.STRONG
          : Preprocessing.Claim.NONE;
    }
    return url.isEmpty()
        ? preprocessing.claim(Arrays.copyOf(content, Math.min(content.length, SIGNATURE_BYTES)))
        : Preprocessing.Claim.NONE;
  }

  /** A file is left to the model's reader, which can say what is wrong with it. */
  void requireTakenBy(ServedModel served) {
    if (!key.isEmpty() && claimBy(served.manifest().preprocessing()) == Preprocessing.Claim.NONE) {
      throw UNSUITABLE.because(
          "%s: the model \"%s\" takes %s inputs, not %s. Send what it takes, or load and name"
              + " another model.",
          place, served.name(), served.manifest().modality(), key);
    }
  }

  private static Input ofString(String place, String text) {
    if (text.isBlank() || isDataUri(text)) {
      return new Input(place, "", file(text));
    }
    // Base64 may be broken into lines, but not into words.
    return Optional.of(text)
        .filter(
            letters ->
                letters.length() >= MIN_FILE_LETTERS
                    && !letters
                        .strip()
                        .substring(0, Math.min(MIN_FILE_LETTERS, letters.strip().length()))
                        .contains(" "))
        .flatMap(letters -> base64(letters, 0))
        .filter(InputKinds::recognises)
        .map(file -> new Input(place, "", file))
        .orElseGet(() -> new Input(place, "", TextInput.bytesOf(text), "", TEXT));
  }

  private static Input ofObject(String place, JsonNode item) {
    String key = item.isObject() && item.size() == 1 ? item.fieldNames().next() : "";
    JsonNode value = item.path(key);
    if (key.equals("url") && value.isTextual() && !value.textValue().isBlank()) {
      return new Input(place, "", new byte[0], value.textValue().strip(), "");
    }
    InputKind.Encoding encoding = KEYS.get(key);
    if (encoding == InputKind.Encoding.BASE64 && value.isTextual()) {
      return new Input(place, "", file(value.textValue()));
    }
    if ((encoding == InputKind.Encoding.TEXT && value.isTextual())
        || (encoding == InputKind.Encoding.JSON
            && (value.isTextual() || value.isContainerNode()))) {
      return new Input(
          place,
          "",
          value.isTextual() ? TextInput.bytesOf(value.textValue()) : bytesOf(value),
          "",
          key);
    }
    throw INVALID.because(
        "this is not an input. Give a text, a data URI, or an object with one of url, %s.",
        String.join(", ", KEYS.keySet()));
  }

  private static byte[] bytesOf(JsonNode value) {
    Body text = new Body();
    text.write(TextInput.bytesOf(""));
    try {
      Json.MAPPER.writeValue(text, value);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return text.takeAll();
  }

  private static byte[] file(String text) {
    if (text.isBlank()) {
      throw INVALID.because("the input is empty. Give a text, base64 or a data URI.");
    }
    int start = isDataUri(text) ? text.indexOf(',') + 1 : 0;
    return base64(text, start)
        .orElseThrow(
            () -> INVALID.because("the input is not valid base64. Encode the whole file."));
  }

  private static boolean isDataUri(String text) {
    return DATA_URI.matcher(text).lookingAt();
  }

  /** Either alphabet, with or without padding and line breaks. */
  private static Optional<byte[]> base64(String text, int start) {
    byte[] letters = new byte[text.length() - start];
    int count = 0;
    for (int i = start; i < text.length(); i++) {
      char letter = text.charAt(i);
      if (letter > 127) {
        return Optional.empty();
      }
      if (letter > ' ') {
        letters[count++] = (byte) (letter == '-' ? '+' : letter == '_' ? '/' : letter);
      }
    }
    try {
      return Optional.of(
          Base64.getDecoder()
              .decode(count == letters.length ? letters : Arrays.copyOf(letters, count)));
    } catch (IllegalArgumentException notBase64) {
      return Optional.empty();
    }
  }
}
