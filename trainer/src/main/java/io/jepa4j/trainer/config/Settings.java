package io.jepa4j.trainer.config;

import static io.jepa4j.core.error.Jepa4jException.Kind.INVALID;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.databind.JsonMappingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.dataformat.yaml.YAMLMapper;
import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.error.Spelling;
import io.jepa4j.core.storage.Json;
import io.jepa4j.trainer.recipe.Recipe;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Collectors;

/**
 * A recipe being assembled: dotted keys, each with its value and the place that set it. The first
 * layer, the defaults, decides which keys exist and what kind of value each takes.
 */
final class Settings {
  static final String EXTENDS = "extends";

  private static final YAMLMapper YAML = new YAMLMapper();

  /** One value, and the place that gave it, such as {@code my.yaml:12}. */
  record Setting(String key, JsonNode value, String place) {}

  private final List<Class<? extends Record>> sections;
  private final Map<String, Setting> defaults = new LinkedHashMap<>();
  private final Map<String, Setting> current = new LinkedHashMap<>();

  Settings(List<Setting> defaults, List<Class<? extends Record>> sections) {
    this.sections = sections;
    defaults.forEach(setting -> this.defaults.put(setting.key(), setting));
    defaults.forEach(this::apply);
  }

  /** The settings of a YAML document, in order. */
  static List<Setting> parse(String text, String name) {
    List<Setting> settings = new ArrayList<>();
    try (JsonParser parser = YAML.createParser(text.replace('\u00A0', ' '))) {
      parser.enable(JsonParser.Feature.STRICT_DUPLICATE_DETECTION);
      JsonToken first = parser.nextToken();
      if (first != JsonToken.START_OBJECT) {
        throw INVALID.because(
            "%s: a recipe is a YAML map of settings. See configs/defaults.yaml.", name);
      }
      collect(parser, "", name, settings);
    } catch (JsonProcessingException e) {
      int line = e.getLocation() == null ? 1 : e.getLocation().getLineNr();
      String reason =
          e.getOriginalMessage()
              .lines()
              .filter(part -> !part.startsWith(" "))
              .collect(Collectors.joining(", "));
      throw INVALID
          .because(
              "%s:%d: not valid YAML (%s). Check the indentation, which must be spaces.",
              name, line, reason)
          .from(e);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return settings;
  }

  /** Reads {@code key=value}, whose value is YAML. */
  Setting assignment(String text) {
    String[] parts = text.split("=", 2);
    if (parts.length < 2) {
      throw INVALID.because(
          "--set %s: write it as key=value, such as training.batch_size=64.", text);
    }
    String key = parts[0].strip();
    Setting known = defaults.get(key);
    try {
      boolean plain = known != null && known.value().isTextual();
      return new Setting(
          key, plain ? YAML.getNodeFactory().textNode(parts[1]) : YAML.readTree(parts[1]), "--set");
    } catch (JsonProcessingException e) {
      throw INVALID
          .because("--set %s: the value is not valid YAML. Write lists as [1, 2].", text)
          .from(e);
    }
  }

  void apply(Setting setting) {
    Setting known = defaults.get(setting.key());
    if (known == null) {
      throw INVALID.because(
          "%s: unknown key \"%s\". %s", setting.place(), setting.key(), suggestion(setting.key()));
    }
    current.put(
        setting.key(),
        new Setting(setting.key(), conform(setting, known.value()), setting.place()));
  }

  Recipe recipe() {
    ObjectNode tree = Json.MAPPER.createObjectNode();
    for (Setting setting : current.values()) {
      String[] path = setting.key().split("\\.");
      (path.length == 1 ? tree : tree.withObjectProperty(path[0]))
          .set(path[path.length - 1], setting.value());
    }
    for (Class<? extends Record> type : sections) {
      String name = Recipe.sectionName(type);
      tree.set(name, Json.MAPPER.valueToTree(bind(tree.path(name), type, name + ".")));
    }
    return bind(tree, Recipe.class, "");
  }

  private <R> R bind(JsonNode tree, Class<R> type, String prefix) {
    try {
      return Json.MAPPER.treeToValue(tree, type);
    } catch (JsonProcessingException e) {
      throw explain(e, prefix);
    }
  }

  /** An empty default cannot show that a list holds names, so its section's record is asked. */
  private boolean holdsNames(String key) {
    return sections.stream()
        .anyMatch(
            type ->
                Arrays.stream(type.getRecordComponents())
                    .filter(part -> key.equals(Recipe.sectionName(type) + "." + part.getName()))
                    .anyMatch(
                        part ->
                            part.getGenericType()
                                .getTypeName()
                                .endsWith("List<java.lang.String>")));
  }

  private static void collect(JsonParser parser, String prefix, String name, List<Setting> settings)
      throws IOException {
    while (parser.nextToken() == JsonToken.FIELD_NAME) {
      String key = prefix + parser.currentName();
      String place = name + ":" + parser.currentTokenLocation().getLineNr();
      if (parser.nextToken() == JsonToken.START_OBJECT) {
        collect(parser, key + ".", name, settings);
      } else {
        settings.add(
            new Setting(key, requireNonNullElse(parser.readValueAsTree(), YAML.nullNode()), place));
      }
    }
  }

  /**
   * Checks a value against the kind of the default. One number will do for a pair of equal ones.
   */
  private JsonNode conform(Setting setting, JsonNode model) {
    JsonNode value = setting.value();
    if (model.path(0).isObject()
        && value.isArray()
        && value.valueStream().allMatch(JsonNode::isObject)) {
      return YAML.createArrayNode()
          .addAll(
              value
                  .valueStream()
                  .map(entry -> conformEntry(setting, entry, model.get(0)))
                  .toList());
    }
    boolean pair = model.size() == 2 && model.get(0).isFloatingPointNumber();
    if (pair && value.isNumber()) {
      return Json.MAPPER.createArrayNode().add(value).add(value);
    }
    String wanted = "text";
    boolean fits = value.isValueNode() && !value.isNull();
    if (pair) {
      wanted = "two numbers, as in " + model;
      fits =
          value.isArray() && value.size() == 2 && value.valueStream().allMatch(JsonNode::isNumber);
    } else if (model.path(0).isObject()) {
      wanted = "a list of maps, as in " + model;
      fits = false;
    } else if (holdsNames(setting.key())) {
      wanted = "a list of names, as in [a, b]";
      fits = value.isArray() && value.valueStream().allMatch(v -> v.isTextual() || v.isNumber());
    } else if (model.isArray()) {
      wanted = "a list of whole numbers, as in [64, 128]";
      fits = value.isArray() && value.valueStream().allMatch(JsonNode::isInt);
    } else if (model.isInt()) {
      wanted = "a whole number";
      fits = value.isInt();
    } else if (model.isNumber()) {
      wanted = "a number, as in 0.5 or 1e-4";
      fits = value.isNumber();
    } else if (model.isBoolean()) {
      wanted = "true or false";
      fits = value.isBoolean();
    }
    if (!fits) {
      throw INVALID.because(
          "%s: %s is %s. Give %s.",
          setting.place(),
          setting.key(),
          value.isMissingNode()
                  || value.isNull()
                  || value.equals(YAML.getNodeFactory().textNode(""))
              ? "empty"
              : value,
          wanted);
    }
    return value;
  }

  /** One map of a list. What it leaves out is as in the first entry of the default. */
  private JsonNode conformEntry(Setting list, JsonNode entry, JsonNode model) {
    ObjectNode complete = model.deepCopy();
    for (Map.Entry<String, JsonNode> field : entry.properties()) {
      String name = field.getKey();
      if (!model.has(name)) {
        throw INVALID.because(
            "%s: unknown key \"%s\" in %s. Choose from %s.",
            list.place(), name, list.key(), model.propertyStream().map(Map.Entry::getKey).toList());
      }
      complete.set(
          name,
          conform(
              new Setting(name + " of " + list.key(), field.getValue(), list.place()),
              model.get(name)));
    }
    return complete;
  }

  private String suggestion(String key) {
    String leaf = key.substring(key.lastIndexOf('.') + 1);
    return Spelling.nearest(key, defaults.keySet())
        .or(
            () ->
                defaults.keySet().stream().filter(known -> known.endsWith("." + leaf)).findFirst())
        .map(known -> "Did you mean \"" + known + "\"?")
        .orElse("configs/defaults.yaml lists the keys.");
  }

  private Jepa4jException explain(JsonProcessingException e, String prefix) {
    if (e.getCause() instanceof Jepa4jException refusal) {
      return current.values().stream()
          .filter(setting -> refusal.getMessage().contains(setting.key() + " "))
          .findFirst()
          .map(setting -> refusal.at(setting.place()))
          .orElse(refusal);
    }
    if (e instanceof com.fasterxml.jackson.databind.exc.InvalidFormatException wrong
        && wrong.getTargetType().isEnum()) {
      String key =
          wrong.getPath().stream()
              .map(JsonMappingException.Reference::getFieldName)
              .collect(Collectors.joining(".", prefix, ""));
      String choices =
          Arrays.toString(wrong.getTargetType().getEnumConstants()).toLowerCase(Locale.ROOT);
      return INVALID.because(
          "%s: %s is \"%s\". Choose from %s.",
          requireNonNull(current.get(key)).place(), key, wrong.getValue(), choices);
    }
    return INVALID.because("the recipe cannot be read: %s", e.getOriginalMessage()).from(e);
  }
}
