package io.jepa4j.trainer.bulk;

import io.jepa4j.core.input.InputFolder;
import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** A file, and the id that it goes by. */
public record NamedFile(Path file, String id) {
  /** The images of a folder, or one file. Ids use forward slashes on every system. */
  public static List<NamedFile> list(Path data) {
    if (Files.isRegularFile(data)) {
      return List.of(new NamedFile(data, data.getFileName().toString()));
    }
    return InputFolder.list(data).stream()
        .map(
            file ->
                new NamedFile(
                    file, data.relativize(file).toString().replace(File.separatorChar, '/')))
        .toList();
  }
}
