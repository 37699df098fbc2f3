package io.jepa4j.service.request;

import static io.jepa4j.core.error.Jepa4jException.Kind.INVALID;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.error.Spelling;
import io.jepa4j.core.storage.Json;
import io.jepa4j.core.video.Sampling;
import io.vertx.ext.web.RoutingContext;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The options of a request, from its JSON, its form fields or its query string. */
public final class Options {
  private final Map<String, JsonNode> values = new HashMap<>();

  private Options() {}

  public static Options ofQuery(RoutingContext http) {
    Options options = new Options();
    try {
      http.request()
          .params(true)
          .forEach(parameter -> options.put(parameter.getKey(), parameter.getValue()));
    } catch (IllegalArgumentException e) {
      throw INVALID.because("the query string is malformed. Percent-encode its values.").from(e);
    }
    return options;
  }

  void put(String name, JsonNode value) {
    if (!value.isNull()) {
      values.put(name, value);
    }
  }

  void put(String name, String value) {
    put(name, Json.MAPPER.getNodeFactory().textNode(value));
  }

  /**
   * Clients of other servers send options that mean nothing here. Those pass; a misspelling does
   * not.
   */
  void refuseMisspelt(Set<String> known) {
    for (String name : values.keySet()) {
      if (!known.contains(name) && name.length() < 40) {
        Optional<String> meant = Spelling.nearest(name, known);
        if (meant.isPresent()) {
          throw INVALID.because("unknown option \"%s\". Did you mean \"%s\"?", name, meant.get());
        }
      }
    }
  }

  /**
   * Refuses an option of other servers that would change the answer, unless it is false or empty.
   */
  public void refuse(String name, String reason) {
    JsonNode value = values.get(name);
    if (value != null
        && !(value.isContainerNode() ? value.isEmpty() : value.asText().matches("(?i)false|0|"))) {
      throw Jepa4jException.Kind.UNSUITABLE.because(
          "\"%s\" is not offered: %s. Leave it out.", name, reason);
    }
  }

  public Optional<String> text(String name) {
    return read(name, "a string", value -> value.isTextual() ? value.textValue() : null);
  }

  /**
   * A value that is JSON itself, or spelt as JSON in a query string or a form; else a missing node.
   */
  public JsonNode json(String name) {
    JsonNode value = values.getOrDefault(name, Json.MAPPER.missingNode());
    try {
      return value.isTextual() ? Json.MAPPER.readTree(value.textValue()) : value;
    } catch (JsonProcessingException e) {
      throw INVALID.because("\"%s\" is not valid JSON. Give an object.", name).from(e);
    }
  }

  public boolean flag(String name, boolean otherwise) {
    Map<String, Boolean> spellings = Map.of("true", true, "false", false, "1", true, "0", false);
    return read(
            name, "true or false", value -> spellings.get(value.asText().toLowerCase(Locale.ROOT)))
        .orElse(otherwise);
  }

  public int count(String name, int otherwise) {
    return read(
            name,
            "a whole number above 0",
            value ->
                value.asText().matches("[1-9]\\d{0,8}") ? Integer.valueOf(value.asText()) : null)
        .orElse(otherwise);
  }

  public double seconds(String name, double otherwise) {
    return read(
            name,
            "a number of seconds above 0",
            value ->
                value.asText().matches("(?=.*[1-9])\\d{1,6}(\\.\\d{1,20})?")
                    ? Double.valueOf(value.asText())
                    : null)
        .orElse(otherwise);
  }

  /** How a video is sampled, if the request says. */
  public Optional<Sampling> sampling() {
    return values.containsKey("segments") || values.containsKey("views")
        ? Optional.of(new Sampling(count("segments", 0), count("views", 1)))
        : Optional.empty();
  }

  public <E extends Enum<E>> Optional<E> choice(String name, Class<E> type) {
    E[] all = type.getEnumConstants();
    return read(
        name,
        "one of " + Arrays.toString(all).toLowerCase(Locale.ROOT),
        value ->
            Arrays.stream(all)
                .filter(choice -> choice.name().equalsIgnoreCase(value.asText()))
                .findFirst()
                .orElse(null));
  }

  private interface Reader<V> {
    @Nullable V read(JsonNode value);
  }

  private <V> Optional<V> read(String name, String wanted, Reader<V> reader) {
    JsonNode value = values.get(name);
    if (value == null) {
      return Optional.empty();
    }
    V read = reader.read(value);
    if (read == null) {
      throw INVALID.because("\"%s\" is %.60s. Give %s.", name, value, wanted);
    }
    return Optional.of(read);
  }
}
