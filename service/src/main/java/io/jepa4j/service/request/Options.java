package io.jepa4j.service.request;

import static io.jepa4j.core.error.Jepa4jException.Kind.INVALID;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.PropertyNamingStrategies;
import com.fasterxml.jackson.databind.node.TextNode;
import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.error.Spelling;
import io.jepa4j.core.storage.Json;
import io.vertx.core.http.HttpServerRequest;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.reflect.AnnotatedType;
import java.lang.reflect.Constructor;
import java.lang.reflect.RecordComponent;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * Gathers a request's options from its query string, form fields and JSON, and reads them into a
 * record. A component's type says what it takes: an int is a count, a double is seconds, a {@link
 * JsonNode} may also be spelt as a string, and an {@link Object} stays null: it names a key that is
 * read from the {@link Payload}.
 */
public final class Options {
  /** The value of an option that is not given, as a query string would spell it. */
  @Retention(RetentionPolicy.RUNTIME)
  public @interface Default {
    String value();
  }

  /** One component of an options record, under its name in requests. */
  public record Option(
      String name, Class<?> type, AnnotatedType declared, @Nullable Default byDefault) {
    /** The default as JSON has it, or null. */
    public @Nullable Object defaultValue() {
      return byDefault == null ? null : type.isEnum() ? byDefault.value() : read(this, null);
    }
  }

  private static final int MAX_OPTIONS = 1000;
  private static final Map<Class<?>, List<Option>> DECLARED = new ConcurrentHashMap<>();

  private final Map<String, JsonNode> values = new HashMap<>();
  private final Set<String> given = new LinkedHashSet<>();
  private final List<String> known;

  Options(HttpServerRequest request, List<Option> known) {
    this.known = known.stream().map(Option::name).sorted().toList();
    try {
      request.params(true).forEach(pair -> put(pair.getKey(), TextNode.valueOf(pair.getValue())));
    } catch (IllegalArgumentException e) {
      throw INVALID.because("the query string is malformed. Percent-encode its values.").from(e);
    }
  }

  static List<Option> declaredBy(Class<?> record) {
    return DECLARED.computeIfAbsent(
        record, key -> Arrays.stream(key.getRecordComponents()).map(Options::declaredBy).toList());
  }

  /** Whether a form field of this name is an option, rather than an input. */
  boolean isOption(String name) {
    return known.contains(name) || isFilter(name);
  }

  /** Of two values for one name the later counts, but no filter is dropped like that. */
  void put(String name, JsonNode value) {
    if (given.add(name) && given.size() > MAX_OPTIONS) {
      throw INVALID.because("over %d options. Put the inputs under \"inputs\".", MAX_OPTIONS);
    }
    JsonNode earlier = value.isNull() ? null : values.put(name, value);
    if (earlier != null && isFilter(name) && !earlier.equals(value)) {
      throw INVALID.because("\"%.60s\" is given twice. Put all conditions in one filter.", name);
    }
  }

  /**
   * Clients of other servers send options that mean nothing here. Those pass, but a misspelling
   * does not, and nor does a filter.
   */
  void refuseMistaken() {
    for (String name : values.keySet()) {
      if (known.contains(name) || name.equals(Payload.INPUTS)) {
        continue;
      }
      Optional<String> meant =
          name.length() < 40 ? Spelling.nearest(name, known) : Optional.empty();
      if (meant.isPresent()) {
        throw INVALID.because("unknown option \"%s\". Did you mean \"%s\"?", name, meant.get());
      }
      if (isFilter(name)) {
        throw INVALID.because(
            "\"%.60s\" would be ignored here. Searching and listing a collection take a \"filter\""
                + " in JSON, such as {\"kind\": \"cat\"}.",
            name);
      }
    }
  }

  /** Any option might have been meant to narrow down what is deleted, even an empty one. */
  void refuseUnknown() {
    for (String name : given) {
      if (!known.contains(name)) {
        throw INVALID.because(
            "unknown option \"%.60s\", so nothing was deleted. This request deletes all that its"
                + " path names. To delete some items, list them with a filter and delete each.",
            name);
      }
    }
  }

  void discard() {
    values.clear();
    given.clear();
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

  <O extends Record> O as(Class<O> record) {
    List<Option> declared = declaredBy(record);
    try {
      Constructor<O> constructor =
          record.getDeclaredConstructor(declared.stream().map(Option::type).toArray(Class[]::new));
      constructor.setAccessible(true);
      return constructor.newInstance(
          declared.stream().map(option -> read(option, values.get(option.name()))).toArray());
    } catch (ReflectiveOperationException e) {
      throw new LinkageError(record + " cannot hold options", e);
    }
  }

  /**
   * Other servers have such spellings as {@code filter[kind]}, {@code query_filter} or {@code
   * where}.
   */
  private static boolean isFilter(String name) {
    return name.toLowerCase(Locale.ROOT).contains("filter") || name.equals("where");
  }

  private static Option declaredBy(RecordComponent component) {
    return new Option(
        PropertyNamingStrategies.SnakeCaseStrategy.INSTANCE.translate(component.getName()),
        component.getType(),
        component.getAnnotatedType(),
        component.getAnnotation(Default.class));
  }

  private static @Nullable Object read(Option option, @Nullable JsonNode given) {
    Class<?> type = option.type();
    Default byDefault = option.byDefault();
    JsonNode value =
        given == null && byDefault != null ? TextNode.valueOf(byDefault.value()) : given;
    if (value == null || type == Object.class) {
      return type == JsonNode.class ? Json.MAPPER.missingNode() : null;
    }
    String text = value.asText();
    String wanted;
    if (type == JsonNode.class) {
      return value.isTextual() ? parse(option.name(), text) : value;
    } else if (type == String.class) {
      if (value.isTextual()) {
        return text;
      }
      wanted = "a string";
    } else if (type == boolean.class || type == Boolean.class) {
      if (text.matches("(?i)true|false|1|0")) {
        return text.matches("(?i)true|1");
      }
      wanted = "true or false";
    } else if (type == int.class || type == Integer.class) {
      if (text.matches("[1-9]\\d{0,8}")) {
        return Integer.valueOf(text);
      }
      wanted = "a whole number above 0";
    } else if (type == Double.class) {
      if (text.matches("(?=.*[1-9])\\d{1,6}(\\.\\d{1,20})?")) {
        return Double.valueOf(text);
      }
      wanted = "a number of seconds above 0";
    } else {
      for (Object choice : type.getEnumConstants()) {
        if (choice.toString().equalsIgnoreCase(text)) {
          return choice;
        }
      }
      wanted = "one of " + Arrays.toString(type.getEnumConstants()).toLowerCase(Locale.ROOT);
    }
    throw INVALID.because("\"%s\" is %.60s. Give %s.", option.name(), value, wanted);
  }

  private static JsonNode parse(String name, String json) {
    try {
      return Json.MAPPER
          .reader()
          .with(DeserializationFeature.FAIL_ON_TRAILING_TOKENS)
          .readTree(json);
    } catch (JsonProcessingException e) {
      throw INVALID.because("\"%s\" is not valid JSON. Give an object.", name).from(e);
    }
  }
}
