package io.jepa4j.trainer.meta;

import static io.jepa4j.core.error.Jepa4jException.Kind.INVALID;

import io.jepa4j.export.progress.Progress;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Replaces one of Meta's files on a command line by the arguments that mean the same. What the user
 * gives beside it wins.
 */
public final class MetaArguments {
  private static final String FNAME = "--fname";
  private static final Set<String> COMMANDS = Set.of("pretrain", "fit", "classify", "evaluate");

  private MetaArguments() {}

  /**
   * The file decides the command, so that may be left out. A recipe of our own after {@code
   * --fname} is simply CONFIG.
   */
  public static List<String> expand(List<String> given) {
    List<String> words =
        new ArrayList<>(
            given.stream()
                .flatMap(
                    word ->
                        word.startsWith(FNAME + "=")
                            ? Stream.of(word.split("=", 2))
                            : Stream.of(word))
                .toList());
    int named = words.indexOf(FNAME);
    int commandLength = (int) words.stream().takeWhile(COMMANDS::contains).count();
    if (named >= 0 && named == words.size() - 1) {
      throw INVALID.because("--fname needs a file. Give one of Meta's YAML files.");
    }
    if (named >= 0) {
      words.remove(named);
    }
    OptionalInt at =
        named >= 0
            ? OptionalInt.of(named)
            : IntStream.range(1, commandLength == 0 ? 0 : words.size())
                .filter(i -> isYaml(words.get(i)) && !words.get(i - 1).equals("--classes"))
                .findFirst();
    Optional<MetaConfig> found =
        at.stream().mapToObj(i -> Path.of(words.get(i))).findFirst().flatMap(MetaConfig::open);
    if (found.isEmpty()) {
      if (named == 0) {
        words.add(0, "pretrain");
      }
      return words;
    }
    MetaConfig config = found.get();
    words.remove(at.getAsInt());
    List<String> own = words.subList(commandLength, words.size());
    List<String> arguments = new ArrayList<>();
    if (config.has("eval_name")) {
      MetaEvaluation.translate(config);
      arguments.addAll(List.of("fit", "classify"));
    } else {
      MetaPretraining.translate(config);
      arguments.addAll(List.of("pretrain", "defaults"));
    }
    config.notes().forEach(Progress::say);
    Set<String> overridden =
        own.stream()
            .map(word -> word.split("=", 2)[0])
            .collect(Collectors.toCollection(HashSet::new));
    if (overridden.contains("--data")) {
      overridden.add("--weights");
    }
    arguments.addAll(config.arguments(overridden));
    arguments.addAll(own);
    return arguments;
  }

  private static boolean isYaml(String word) {
    return word.matches("(?i)[^-].*\\.ya?ml") && new java.io.File(word).isFile();
  }
}
