package io.jepa4j.inference.model;

import static org.assertj.core.api.Assertions.assertThat;

import io.jepa4j.core.cells.Perturbation;
import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.video.Sampling;
import java.io.IOException;
import java.lang.reflect.Constructor;
import java.lang.reflect.Executable;
import java.lang.reflect.Field;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Programs are written against {@code api.txt}, so a line may be added to it and never changed. */
class PublicApiTest {
  private static final Pattern OWN_TYPE = Pattern.compile("io\\.jepa4j(\\.[a-z]+)+\\.[A-Z][\\w$]*");
  private static final Set<String> OF_OBJECT = Set.of("equals", "hashCode", "toString");

  /** Answers are made by jepa4j alone, so that they can gain parts. */
  private static final Set<Class<?>> MADE_BY_USERS = Set.of(Perturbation.class, Sampling.class);

  @Test
  void theApiIsWhatWasPromised() throws IOException {
    Set<String> api = new TreeSet<>();
    add(Model.class, api);
    add(Jepa4jException.class, api);
    Files.write(Path.of("target/api.txt"), api);
    assertThat(api)
        .as("If only lines are new, copy target/api.txt over api.txt")
        .containsExactlyElementsOf(Files.readAllLines(Path.of("api.txt")));
  }

  /**
   * A type's members, and those of every type that they name. Of core's, only what holds values.
   */
  private static void add(Class<?> type, Set<String> api) {
    if (!api.add(type.getName())) {
      return;
    }
    for (String member : members(type)) {
      api.add(
          type.getName()
              + ": "
              + member
                  .replace(type.getName() + ".", "")
                  .replaceAll("([a-z0-9]+\\.)+(?=[A-Z])|public |final ", ""));
      OWN_TYPE
          .matcher(member)
          .results()
          .map(MatchResult::group)
          .forEach(name -> add(named(name), api));
    }
  }

  private static List<String> members(Class<?> type) {
    boolean whole = type.getPackage().equals(Model.class.getPackage());
    Set<String> read =
        Stream.concat(
                Stream.of("parse", "kind"),
                Stream.ofNullable(type.getRecordComponents())
                    .flatMap(Arrays::stream)
                    .map(component -> component.getName()))
            .collect(Collectors.toSet());
    Stream<String> calls =
        Stream.<Executable>concat(
                Arrays.stream(type.getMethods()),
                MADE_BY_USERS.contains(type)
                    ? Arrays.stream(type.getConstructors())
                    : Stream.empty())
            .filter(
                call ->
                    call.getDeclaringClass() == type
                        && !call.isAnnotationPresent(Internal.class)
                        && !OF_OBJECT.contains(call.getName()))
            .filter(call -> whole || read.contains(call.getName()) || call instanceof Constructor)
            .map(Executable::toGenericString);
    return Stream.concat(calls, Arrays.stream(type.getFields()).map(Field::toGenericString))
        .toList();
  }

  private static Class<?> named(String name) {
    try {
      return Class.forName(name);
    } catch (ClassNotFoundException e) {
      throw new AssertionError(e);
    }
  }
}
