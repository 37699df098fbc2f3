package io.jepa4j.trainer.data;

import java.util.ArrayList;
import java.util.Arrays;
import io.jepa4j.core.input.ImageFolder;
import java.util.List;
import java.nio.file.Path;
import static io.jepa4j.core.error.Jepa4jException.Kind.INVALID;

/** Files with a class name each. */
public record LabelledFiles(List<Path> files, List<String> labels) {
  /** Reads {@code <class>/<file>} folders. */
  public static LabelledFiles read(Path folder) {
    List<Path> files = ImageFolder.list(folder);
    List<String> labels = new ArrayList<>();
    for (Path file : files) {
      Path relative = folder.relativize(file);
      if (relative.getNameCount() < 2) {
        throw INVALID.because("%s has no class. Put each image in a folder named after its class.", file);
      }
      // macOS and Linux spell accented names differently.
      labels.add(java.text.Normalizer.normalize(relative.getName(0).toString(), java.text.Normalizer.Form.NFC));
    }
    return new LabelledFiles(files, labels);
  }

  /** The classes of all the given sets, sorted, so that their numbers agree between splits. */
  public static List<String> classes(LabelledFiles... sets) {
    return Arrays.stream(sets).flatMap(set -> set.labels.stream()).distinct().sorted().toList();
  }
}
