package io.jepa4j.trainer.message;

import io.jepa4j.export.progress.Progress;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** What commands and reports have in common in their wording. */
@SuppressWarnings("AnnotateFormatMethod")
public final class Messages {
  private static final int MAX_NAMED = 10;

  private Messages() {}

  public static String format(String pattern, @Nullable Object... values) {
    return String.format(Locale.ROOT, pattern, values);
  }

  /** Prints a line on standard error, above any progress bar. */
  public static void say(String pattern, @Nullable Object... values) {
    Progress.say(format(pattern, values));
  }

  public static String percent(double share) {
    return format("%.1f%%", 100 * share);
  }

  public static String abbreviate(String text, int length) {
    return text.length() > length ? text.substring(0, length) + "…" : text;
  }

  /** The first few names, as the end of a sentence. */
  public static String some(List<String> names) {
    return String.join(", ", names.subList(0, Math.min(MAX_NAMED, names.size())))
        + (names.size() > MAX_NAMED ? " and " + (names.size() - MAX_NAMED) + " more." : ".");
  }
}
