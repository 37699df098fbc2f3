package io.jepa4j.trainer.vision.data;

import static io.jepa4j.core.error.Jepa4jException.Kind.INVALID;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.storage.Content;
import io.jepa4j.core.vision.FootageFiles;
import io.jepa4j.trainer.data.Sources;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.commons.compress.archivers.tar.TarArchiveEntry;
import org.apache.commons.compress.archivers.tar.TarFile;

/**
 * WebDataset's tar shards. Their headers are read once, and members are then read in place and in
 * any order. That gives a true shuffle and an exact resume, where streaming through the shards
 * would give neither.
 */
final class Shards {
  private static final int MAX_LABEL_LENGTH = 200;

  private Shards() {}

  /**
   * The shards that a path names: one, a range such as {@code train-{000..127}.tar}, or those in a
   * folder. Often none.
   */
  static List<Path> at(Path source) {
    List<String> range = Sources.range(source.toString());
    if (!range.isEmpty() && source.toString().endsWith(".tar") && !Files.exists(source)) {
      return range.stream().map(Path::of).toList();
    }
    if (!Files.isDirectory(source)) {
      if (source.toString().matches("(?i).*\\.(tar\\.gz|tgz)")) {
        throw INVALID.because(
            "%s: a compressed archive cannot be read in random order. Unzip it to a plain .tar, or"
                + " unpack it.",
            source);
      }
      return isShard(source) ? List.of(source) : List.of();
    }
    try (Stream<Path> children = Files.list(source)) {
      List<Path> all = children.sorted().toList();
      // An archive left beside what was unpacked from it is not the data.
      boolean unpacked =
          all.stream()
              .anyMatch(
                  child ->
                      !hidden(child.getFileName().toString())
                          && (Files.isDirectory(child)
                              || FootageFiles.suggestedBy(child.toString())));
      return unpacked ? List.of() : all.stream().filter(Shards::isShard).toList();
    } catch (IOException e) {
      throw Jepa4jException.of(source, e);
    }
  }

  /**
   * The images and videos of a shard, each with the content of the {@code .cls} member of its name
   * as its label.
   */
  static List<Corpus.Item> members(Path shard, int source) {
    try (TarFile tar = new TarFile(shard)) {
      List<TarArchiveEntry> entries =
          tar.getEntries().stream()
              .filter(entry -> entry.isFile() && !hidden(entry.getName()))
              .toList();
      Map<String, String> labels = new HashMap<>();
      for (TarArchiveEntry entry : entries) {
        if (entry.getName().endsWith(".cls") && entry.getSize() < MAX_LABEL_LENGTH) {
          labels.put(key(entry), new String(member(shard, entry).bytes(), UTF_8).strip());
        }
      }
      List<Corpus.Item> items =
          entries.stream()
              .filter(entry -> FootageFiles.suggestedBy(entry.getName()))
              .map(
                  entry ->
                      new Corpus.Item(
                          Path.of(shard.toString(), entry.getName()),
                          member(shard, entry),
                          labels.getOrDefault(key(entry), ""),
                          source))
              .toList();
      if (items.isEmpty()) {
        throw INVALID.because("%s: the shard holds no images or videos. Remove it.", shard);
      }
      return items;
    } catch (java.nio.file.FileSystemException e) {
      throw Jepa4jException.of(shard, e);
    } catch (IOException e) {
      throw Jepa4jException.Kind.UNREADABLE
          .because(
              "%s: the shard is cut off or damaged (%s). Fetch it again, or remove it.",
              shard, e.getMessage())
          .from(e);
    }
  }

  private static Content member(Path shard, TarArchiveEntry entry) {
    return Content.of(shard, entry.getDataOffset(), entry.getSize());
  }

  private static String key(TarArchiveEntry entry) {
    return entry.getName().replaceFirst("\\.[^/]*$", "");
  }

  private static boolean isShard(Path file) {
    return file.toString().endsWith(".tar") && !hidden(String.valueOf(file.getFileName()));
  }

  private static boolean hidden(String name) {
    return name.matches("(.*/)?\\.[^/]+");
  }
}
