package io.jepa4j.core.input;

import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.storage.Content;
import java.io.IOException;
import java.nio.file.FileSystemException;
import java.nio.file.FileVisitOption;
import java.nio.file.FileVisitResult;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.SimpleFileVisitor;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.function.Predicate;

/** Lists the inputs under a folder as people really keep them, clutter and all. */
public final class InputFolder {
  private static final Set<String> CLUTTER =
      Set.of("__macosx", "thumbs.db", "desktop.ini", "@eadir");

  private InputFolder() {}

  /**
   * Every wanted file, at any depth and in a fixed order; there may be none. Hidden files and
   * folders are passed over. Links are followed.
   */
  public static List<Path> list(Path folder, Predicate<Path> wanted) {
    return walk(folder, wanted, Integer.MAX_VALUE);
  }

  /** Up to so many files, without walking the rest; none if the folder cannot be read. */
  public static List<Path> first(Path folder, int most) {
    try {
      return walk(folder, file -> true, most);
    } catch (Jepa4jException reportedWhenItIsListed) {
      return List.of();
    }
  }

  /**
   * For a folder in which nothing could be read: names the format of its first files, if it is a
   * known one.
   */
  public static void refuseUnsupported(Path folder) {
    for (Path file : first(folder, 20)) {
      try {
        UnsupportedFormats.check(Content.of(file));
      } catch (IOException e) {
        throw Jepa4jException.of(file, e);
      } catch (Jepa4jException e) {
        throw e.at(file);
      }
    }
  }

  private static List<Path> walk(Path folder, Predicate<Path> wanted, int most) {
    List<Path> files = new ArrayList<>();
    try {
      Files.walkFileTree(
          folder,
          Set.of(FileVisitOption.FOLLOW_LINKS),
          Integer.MAX_VALUE,
          collector(folder, wanted, most, files));
    } catch (IOException e) {
      throw Jepa4jException.of(
          e instanceof FileSystemException at && at.getFile() != null
              ? Path.of(at.getFile())
              : folder,
          e);
    }
    Collections.sort(files);
    return files;
  }

  private static SimpleFileVisitor<Path> collector(
      Path root, Predicate<Path> wanted, int most, List<Path> files) {
    return new SimpleFileVisitor<>() {
      @Override
      public FileVisitResult preVisitDirectory(Path folder, BasicFileAttributes attributes) {
        return !folder.equals(root) && clutter(folder)
            ? FileVisitResult.SKIP_SUBTREE
            : FileVisitResult.CONTINUE;
      }

      @Override
      public FileVisitResult visitFile(Path file, BasicFileAttributes attributes) {
        if (!clutter(file) && !attributes.isOther() && wanted.test(file)) {
          files.add(file);
        }
        return files.size() < most ? FileVisitResult.CONTINUE : FileVisitResult.TERMINATE;
      }

      @Override
      public FileVisitResult visitFileFailed(Path file, IOException e) throws IOException {
        if (e instanceof java.nio.file.FileSystemLoopException
            || (!file.equals(root) && clutter(file))) {
          return FileVisitResult.CONTINUE;
        }
        throw e;
      }
    };
  }

  private static boolean clutter(Path path) {
    String name = String.valueOf(path.getFileName());
    return name.startsWith(".") || CLUTTER.contains(name.toLowerCase(Locale.ROOT));
  }
}
