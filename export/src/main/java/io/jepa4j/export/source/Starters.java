package io.jepa4j.export.source;

import static io.jepa4j.core.error.Jepa4jException.Kind.NOT_FOUND;

import io.jepa4j.core.bundle.Bundle;
import java.io.IOException;
import java.net.URISyntaxException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;

/** The bundles that come with jepa4j, in the nearest {@code models} folder above this code. */
public final class Starters {
  private static final String PREFIX = "starter-";
  private static final String FIRST = PREFIX + "photos";

  /** The furthest is a checkout's {@code service/target/quarkus-app/lib/main/NAME.jar}. */
  private static final int SEARCH_DEPTH = 7;

  private Starters() {}

  /** The one for photos comes first, since that makes it the service's default. */
  public static List<Path> all() {
    Path models =
        folder()
            .orElseThrow(
                () -> NOT_FOUND.because("the starter models are not installed. Give --model."));
    try (Stream<Path> bundles = Files.list(models)) {
      return bundles
          .filter(bundle -> bundle.getFileName().toString().startsWith(PREFIX))
          .sorted(
              Comparator.comparing((Path bundle) -> !bundle.endsWith(FIRST))
                  .thenComparing(Function.identity()))
          .toList();
    } catch (IOException e) {
      throw NOT_FOUND
          .because("the starter models cannot be read (%s). Give --model.", e.getMessage())
          .from(e);
    }
  }

  static Optional<Path> named(String name) {
    return name.matches(PREFIX + "\\w+")
        ? folder().map(models -> models.resolve(name)).filter(Bundle::existsAt)
        : Optional.empty();
  }

  private static Optional<Path> folder() {
    try {
      Path code =
          Path.of(Starters.class.getProtectionDomain().getCodeSource().getLocation().toURI());
      return Stream.iterate(code, Objects::nonNull, Path::getParent)
          .limit(SEARCH_DEPTH)
          .map(above -> above.resolve("models"))
          .filter(models -> Bundle.existsAt(models.resolve(FIRST)))
          .findFirst();
    } catch (URISyntaxException e) {
      return Optional.empty();
    }
  }
}
