package io.jepa4j.trainer.config;

import static io.jepa4j.core.error.Jepa4jException.Kind.INVALID;
import static io.jepa4j.core.error.Jepa4jException.Kind.NOT_FOUND;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.dataformat.yaml.YAMLGenerator;
import com.fasterxml.jackson.dataformat.yaml.YAMLMapper;
import io.jepa4j.core.storage.Json;
import io.jepa4j.core.table.TextFile;
import io.jepa4j.trainer.modality.Modalities;
import io.jepa4j.trainer.recipe.Recipe;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Loads recipes: the defaults, then what a file extends, then the file, then {@code --set}. */
public final class Recipes {
  private static final int MAX_DEPTH = 8;

  private Recipes() {}

  /** Loads a YAML file, or one of the recipes in {@code configs/} by its name. */
  public static Recipe load(String config, List<String> assignments) {
    return load(List.of(config), assignments);
  }

  /** Loads recipes on top of one another. */
  public static Recipe load(List<String> configs, List<String> assignments) {
    return assemble(
        settings -> configs.forEach(config -> include(settings, Path.of(""), config, 0)),
        assignments);
  }

  /** A recipe with some keys changed. */
  public static Recipe with(Recipe recipe, String... assignments) {
    return parse(toYaml(recipe), "the recipe", List.of(assignments));
  }

  /** Reads a recipe that was stored as YAML or JSON. */
  public static Recipe parse(String text, String name, List<String> assignments) {
    return assemble(settings -> Settings.parse(text, name).forEach(settings::apply), assignments);
  }

  /** Any YAML map, with a recipe's words for what is wrong with it. */
  public static JsonNode tree(String text, String name) {
    ObjectNode tree = Json.MAPPER.createObjectNode();
    for (Settings.Setting setting : Settings.parse(text, name)) {
      int dot = setting.key().lastIndexOf('.');
      ObjectNode parent =
          dot < 0 ? tree : tree.withObject("/" + setting.key().substring(0, dot).replace('.', '/'));
      parent.set(setting.key().substring(dot + 1), setting.value());
    }
    return tree;
  }

  /** Every key of a recipe, as YAML that {@link #load} reads back. */
  public static String toYaml(Recipe recipe) {
    try {
      return YAMLMapper.builder()
          .disable(YAMLGenerator.Feature.WRITE_DOC_START_MARKER)
          .build()
          .writeValueAsString(Json.MAPPER.valueToTree(recipe));
    } catch (JsonProcessingException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** The first key whose value differs, if any does. */
  public static Optional<String> firstDifference(Recipe a, Recipe b) {
    List<Settings.Setting> left = Settings.parse(toYaml(a), "");
    List<Settings.Setting> right = Settings.parse(toYaml(b), "");
    return IntStream.range(0, left.size())
        .filter(i -> !left.get(i).value().equals(right.get(i).value()))
        .mapToObj(i -> left.get(i).key())
        .findFirst();
  }

  private static Recipe assemble(Consumer<Settings> layers, List<String> assignments) {
    List<Class<? extends Record>> sections =
        Modalities.ALL.stream().flatMap(modality -> modality.settings().stream()).toList();
    List<Settings.Setting> defaults =
        Stream.concat(
                Stream.of("defaults"),
                sections.stream().map(type -> "defaults-" + Recipe.sectionName(type)))
            .flatMap(
                name ->
                    builtIn(name).stream()
                        .flatMap(text -> Settings.parse(text, name + ".yaml").stream()))
            .toList();
    Settings settings = new Settings(defaults, sections);
    layers.accept(settings);
    assignments.forEach(assignment -> settings.apply(settings.assignment(assignment)));
    return settings.recipe();
  }

  private static void include(Settings settings, Path folder, String config, int depth) {
    if (depth > MAX_DEPTH) {
      throw INVALID.because(
          "%s: the recipes extend one another in a circle. Remove one \"extends\".", config);
    }
    Path file = folder.resolve(config);
    String text =
        Files.isRegularFile(file)
            ? TextFile.read(file)
            : builtIn(config)
                .orElseThrow(
                    () ->
                        NOT_FOUND.because(
                            "%s: no such recipe. Give a YAML file, or the name of one in configs/.",
                            file));
    List<Settings.Setting> own = Settings.parse(text, file.toString());
    for (Settings.Setting setting : own) {
      if (setting.key().equals(Settings.EXTENDS)) {
        include(settings, file.resolveSibling(""), setting.value().asText(), depth + 1);
      }
    }
    own.stream()
        .filter(setting -> !setting.key().equals(Settings.EXTENDS))
        .forEach(settings::apply);
  }

  private static Optional<String> builtIn(String name) {
    if (!name.matches("[\\w-]+(\\.yaml)?")) {
      return Optional.empty();
    }
    try (InputStream in =
        Recipes.class.getResourceAsStream(name.endsWith(".yaml") ? name : name + ".yaml")) {
      return in == null ? Optional.empty() : Optional.of(new String(in.readAllBytes(), UTF_8));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
