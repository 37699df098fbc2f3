package io.jepa4j.trainer.labels;

import static java.util.Objects.requireNonNull;

import io.jepa4j.export.progress.Progress;
import java.text.Normalizer;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Collectors;

/**
 * Keeps a slip of the keyboard or of a spreadsheet, such as CAT for cat or 1.0 for 1, from becoming
 * a class.
 */
public final class LabelSpellings {
  private LabelSpellings() {}

  /**
   * Gives a label that is rarely spelt so its usual spelling, and says that it did. Short labels
   * keep their case, which may be all that tells them apart.
   */
  public static List<String> unified(List<String> given) {
    // macOS and Linux spell accented names differently.
    List<String> labels =
        given.stream().map(label -> Normalizer.normalize(label, Normalizer.Form.NFC)).toList();
    Map<String, Long> counts =
        labels.stream().collect(Collectors.groupingBy(label -> label, Collectors.counting()));
    Map<String, Map.Entry<String, Long>> commonest = new HashMap<>();
    counts
        .entrySet()
        .forEach(
            entry ->
                commonest.merge(
                    key(entry.getKey()), entry, (a, b) -> b.getValue() > a.getValue() ? b : a));
    Map<String, String> corrected = new HashMap<>();
    counts.forEach(
        (label, count) -> {
          Map.Entry<String, Long> usual = requireNonNull(commonest.get(key(label)));
          if (count < usual.getValue() && (count == 1 || 10 * count <= usual.getValue())) {
            corrected.put(label, usual.getKey());
            Progress.say("The label \"" + label + "\" is taken as \"" + usual.getKey() + "\".");
          }
        });
    return labels.stream().map(label -> corrected.getOrDefault(label, label)).toList();
  }

  private static String key(String label) {
    String plain =
        Normalizer.normalize(label, Normalizer.Form.NFKC)
            .replaceFirst("(?<=.)\\.$|(?<=^\\d{1,9})\\.0$", "");
    return plain.length() > 2 ? plain.toLowerCase(Locale.ROOT) : plain;
  }
}
