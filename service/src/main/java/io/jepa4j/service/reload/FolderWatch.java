package io.jepa4j.service.reload;

import io.jepa4j.core.bundle.Bundle;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/**
 * Tells when a bundle's files have changed and then come to rest. It polls, since file events come
 * neither from network volumes nor through a link that is pointed elsewhere.
 */
final class FolderWatch {
  private final Path source;
  private List<String> reported;
  private List<String> seen;

  FolderWatch(Path source) {
    this.source = source;
    reported = look();
    seen = reported;
  }

  /** True once for each change, at the first look that finds nothing more changed. */
  boolean hasSettledAnew() {
    List<String> before = seen;
    seen = look();
    if (!seen.equals(before) || seen.equals(reported)) {
      return false;
    }
    reported = seen;
    return true;
  }

  private List<String> look() {
    Path inRun = source.resolve(Bundle.IN_RUN);
    List<String> facts = new ArrayList<>();
    try (Stream<Path> files = Files.list(Files.isDirectory(inRun) ? inRun : source)) {
      for (Path file : files.filter(file -> !file.endsWith(Bundle.REPORT)).sorted().toList()) {
        BasicFileAttributes is = Files.readAttributes(file, BasicFileAttributes.class);
        facts.add(
            file.toRealPath() + " " + is.fileKey() + " " + is.size() + " " + is.lastModifiedTime());
      }
    } catch (IOException goneOrBeingReplaced) {
      return List.of();
    }
    return facts;
  }
}
