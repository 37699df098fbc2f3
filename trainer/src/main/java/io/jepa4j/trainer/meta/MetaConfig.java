package io.jepa4j.trainer.meta;

import static io.jepa4j.core.error.Jepa4jException.Kind.INVALID;

import com.fasterxml.jackson.databind.JsonNode;
import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.storage.Json;
import io.jepa4j.core.table.TextFile;
import io.jepa4j.trainer.config.Recipes;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * One of Meta's files. It remembers which keys were read, so that the rest can be listed as having
 * no effect.
 */
final class MetaConfig {
  private final Path file;
  private final JsonNode root;
  private final Set<String> read = new HashSet<>();
  private final List<String> settings = new ArrayList<>();
  private final Map<String, List<String>> options = new LinkedHashMap<>();
  private final List<String> notes = new ArrayList<>();

  private MetaConfig(Path file, JsonNode root) {
    this.file = file;
    this.root = root;
  }

  /** Nothing if the file is in none of Meta's layouts. */
  static Optional<MetaConfig> open(Path file) {
    String text = TextFile.read(file);
    if (!Pattern.compile("(?m)^[\"']?(app|eval_name|optimization)[\"']? *:").matcher(text).find()) {
      return Optional.empty();
    }
    return Optional.of(new MetaConfig(file, Recipes.tree(text, file.toString())));
  }

  /** Whether a dotted key is there and not null. This does not count as reading it. */
  boolean has(String key) {
    return !node(key).isMissingNode() && !node(key).isNull();
  }

  int size(String key) {
    return node(key).size();
  }

  Optional<JsonNode> find(String key) {
    read.add(key);
    return Optional.of(node(key)).filter(unused -> has(key));
  }

  String text(String key) {
    return find(key).map(JsonNode::asText).orElseThrow(() -> missing(key));
  }

  double number(String key) {
    JsonNode value = find(key).orElseThrow(() -> missing(key));
    if (!value.isNumber()) {
      throw refusal(key, "Give a number.");
    }
    return value.asDouble();
  }

  double number(String key, double otherwise) {
    return find(key).isPresent() ? number(key) : otherwise;
  }

  boolean flag(String key) {
    return find(key)
        .map(value -> value.asBoolean() || value.asText().matches("(?i)true|yes|on"))
        .orElse(false);
  }

  /** A list, or one value as a list of it. */
  List<String> texts(String key) {
    return find(key).stream()
        .flatMap(value -> value.isArray() ? value.valueStream() : Stream.of(value))
        .map(JsonNode::asText)
        .toList();
  }

  /** Sets a key of our recipe. */
  void set(String ours, Object value) {
    settings.add("--set=" + ours + "=" + (value instanceof String text ? text : Json.write(value)));
  }

  /** Sets a key of our recipe to the value of one of theirs, if the file has it. */
  void copy(String theirs, String ours) {
    find(theirs).ifPresent(value -> set(ours, value));
  }

  void option(String name, Object value) {
    options.computeIfAbsent(name, unused -> new ArrayList<>()).add(name + "=" + value);
  }

  void option(String flag) {
    options.put(flag, List.of(flag));
  }

  void note(String words) {
    notes.add(file + ": " + words);
  }

  Jepa4jException refusal(String key, String remedy) {
    return INVALID.because("%s: %s is %s. %s", file, key, node(key), remedy);
  }

  /** The arguments that say what the file does, less the options that the user has given too. */
  List<String> arguments(Set<String> overridden) {
    return Stream.concat(
            settings.stream(),
            options.entrySet().stream()
                .filter(option -> !overridden.contains(option.getKey()))
                .flatMap(option -> option.getValue().stream()))
        .toList();
  }

  /** Adjustments that were made, and the keys that were not used. */
  List<String> notes() {
    List<String> unused = new ArrayList<>();
    collectUnused(root, "", unused);
    return unused.isEmpty()
        ? notes
        : Stream.concat(
                notes.stream(),
                Stream.of(
                    file + ": these keys have no effect here: " + String.join(", ", unused) + "."))
            .toList();
  }

  private void collectUnused(JsonNode node, String key, List<String> unused) {
    String prefix = key.isEmpty() ? "" : key + ".";
    if (read.contains(key)) {
      return;
    }
    if (!key.isEmpty()
        && read.stream().noneMatch(known -> known.startsWith(prefix))
        && !node.isObject()) {
      unused.add(key);
    } else if (node.isArray()) {
      IntStream.range(0, node.size()).forEach(i -> collectUnused(node.get(i), prefix + i, unused));
    } else {
      node.properties()
          .forEach(field -> collectUnused(field.getValue(), prefix + field.getKey(), unused));
    }
  }

  private JsonNode node(String key) {
    return root.at("/" + key.replace('.', '/'));
  }

  private Jepa4jException missing(String key) {
    return INVALID.because("%s: %s is missing. Add it, as in Meta's own files.", file, key);
  }
}
