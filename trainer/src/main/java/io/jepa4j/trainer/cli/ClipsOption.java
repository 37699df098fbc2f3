package io.jepa4j.trainer.cli;

import static io.jepa4j.core.error.Jepa4jException.Kind.INVALID;

import io.jepa4j.core.video.Sampling;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** V-JEPA's notation for how a video is read: frames × segments × views. */
final class ClipsOption {
  private static final Pattern FORM = Pattern.compile("(\\d{1,3})[x×X](\\d{1,3})[x×X](\\d{1,3})");

  @Option(
      names = "--clips",
      paramLabel = "FxSxV",
      description = "Read S clips of F frames from each video, in V crops, such as 16x8x3.")
  @Nullable String text;

  Optional<Integer> frames() {
    return parts().map(parts -> Integer.valueOf(parts.group(1)));
  }

  Optional<Sampling> sampling() {
    return parts()
        .map(
            parts ->
                new Sampling(Integer.parseInt(parts.group(2)), Integer.parseInt(parts.group(3))));
  }

  private Optional<Matcher> parts() {
    Optional<Matcher> parts = Optional.ofNullable(text).map(FORM::matcher);
    if (parts.isPresent() && !parts.get().matches()) {
      throw INVALID.because(
          "--clips is \"%s\". Give frames, segments and views, such as 16x8x3.", text);
    }
    return parts;
  }
}
