package io.jepa4j.trainer.data;

import io.jepa4j.core.storage.Content;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;

/**
 * One input, and the id that it goes by.
 *
 * @param file its file; for one of many in a file, what {@link #row} makes of that
 * @param metadata what a collection keeps with it
 */
public record NamedFile(Path file, String id, Content content, Map<String, Object> metadata) {
  /** A file whose id is its path within the data, with forward slashes on every system. */
  public static NamedFile under(Path data, Path file) {
    return under(data, file, Content.of(file), Map.of());
  }

  /** An input that may be a part of a file, with an id as {@link #under(Path, Path)} gives. */
  public static NamedFile under(
      Path data, Path file, Content content, Map<String, Object> metadata) {
    Path root =
        (Files.isDirectory(data) ? data.resolve("_") : data).toAbsolutePath().resolveSibling("");
    String id =
        root.relativize(file.toAbsolutePath()).toString().replace(java.io.File.separatorChar, '/');
    return new NamedFile(file, id, content, metadata);
  }

  /** The name of what starts on a line of a file: {@code news.csv#17}. */
  public static Path row(Path file, long line) {
    return Path.of(file + "#" + line);
  }
}
