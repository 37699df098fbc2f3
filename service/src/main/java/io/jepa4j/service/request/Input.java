package io.jepa4j.service.request;

import static io.jepa4j.core.error.Jepa4jException.Kind.INVALID;
import static io.jepa4j.core.error.Jepa4jException.Kind.UNSUITABLE;

import com.fasterxml.jackson.databind.JsonNode;
import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.input.Decoders;
import java.util.Arrays;
import java.util.Base64;
import java.util.Optional;
import java.util.Set;

/**
 * One input of a request.
 *
 * @param place how errors name it, such as {@code inputs[2] (cat.jpg)}
 * @param fileName that of a multipart file; else empty
 * @param url where to fetch the content from, which is empty then; else empty
 */
public record Input(String place, String fileName, byte[] content, String url) {
  private static final Set<String> FILE_KEYS = Set.of("image", "video");
  private static final Set<String> OTHER_KEYS = Set.of("text", "series", "logs", "expression");

  Input(String place, String fileName, byte[] content) {
    this(place, fileName, content, "");
  }

  /** Reads an item of a JSON request. */
  public static Input of(String place, JsonNode item) {
    try {
      String url =
          item.size() == 1 && item.path("url").isTextual()
              ? item.get("url").textValue().strip()
              : "";
      return new Input(place, "", url.isEmpty() ? content(item) : new byte[0], url);
    } catch (Jepa4jException e) {
      throw e.at(place);
    }
  }

  private static byte[] content(JsonNode item) {
    if (item.isTextual()) {
      String text = item.textValue();
      if (text.isBlank() || isDataUri(text)) {
        return file(text);
      }
      return base64(text, 0).filter(Decoders::recognises).orElseThrow(() -> notTaken("text"));
    }
    String key = item.isObject() && item.size() == 1 ? item.fieldNames().next() : "";
    if (FILE_KEYS.contains(key) && item.get(key).isTextual()) {
      return file(item.get(key).textValue());
    }
    if (OTHER_KEYS.contains(key)) {
      throw notTaken(key);
    }
    throw INVALID.because(
        "this is not an input. Give a string of base64, a data URI, or {\"image\": BASE64}.");
  }

  private static Jepa4jException notTaken(String kind) {
    return UNSUITABLE.because(
        "no loaded model takes %s inputs. Send an image or a video: as base64, as a data URI, or as"
            + " the body itself.",
        kind);
  }

  private static byte[] file(String text) {
    if (text.isBlank()) {
      throw INVALID.because("the input is empty. Give base64 or a data URI.");
    }
    int start = isDataUri(text) ? text.indexOf(',') + 1 : 0;
    return base64(text, start)
        .orElseThrow(
            () -> INVALID.because("the input is not valid base64. Encode the whole file."));
  }

  private static boolean isDataUri(String text) {
    return text.regionMatches(true, 0, "data:", 0, 5);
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
