package io.jepa4j.core.storage;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.jepa4j.core.error.Jepa4jException;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.util.Comparator;
import java.util.List;
import java.util.UUID;
import java.util.stream.Stream;

/**
 * A file or folder written under a temporary name beside its destination. It appears whole on
 * {@link #commit}, and closing without a commit removes it.
 */
public final class Staged implements AutoCloseable {
  private static final String MARK = ".partial-";

  private final Path destination;
  private final Path path;

  private Staged(Path destination) throws IOException {
    this.destination = destination.toAbsolutePath().normalize();
    this.path = sibling(MARK + UUID.randomUUID());
    Files.createDirectories(path.getParent());
  }

  /** Nothing exists at {@link #path} yet: the caller creates a file or a folder there. */
  public static Staged at(Path destination) throws IOException {
    return new Staged(destination);
  }

  /** Replaces a small text file. */
  public static void write(Path file, String text) {
    write(file, text.getBytes(UTF_8));
  }

  public static void write(Path file, byte[] content) {
    try (Staged staged = at(file)) {
      Files.write(staged.path(), content);
      staged.commit();
    } catch (IOException e) {
      throw Jepa4jException.of(file, e);
    }
  }

  /** Removes what killed writers left in a folder that the caller alone is writing to. */
  public static void sweep(Path folder) throws IOException {
    try (var leftovers = Files.newDirectoryStream(folder, ".*" + MARK + "*")) {
      for (Path leftover : leftovers) {
        delete(leftover);
      }
    }
  }

  public Path path() {
    return path;
  }

  /** Flushes to the disk, then renames over the destination. */
  public void commit() throws IOException {
    for (Path written : tree(path)) {
      flush(written);
    }
    if (Files.isDirectory(path) && Files.isDirectory(destination)) {
      // No system call replaces a folder. Step the old one aside, so that a crash loses neither.
      Path previous = sibling(".previous-" + UUID.randomUUID());
      Files.move(destination, previous, StandardCopyOption.ATOMIC_MOVE);
      Files.move(path, destination, StandardCopyOption.ATOMIC_MOVE);
      delete(previous);
    } else {
      Files.move(path, destination, StandardCopyOption.ATOMIC_MOVE);
    }
    flush(requireNonNull(destination.getParent()));
  }

  @Override
  public void close() throws IOException {
    delete(path);
  }

  private Path sibling(String suffix) {
    return destination.resolveSibling("." + destination.getFileName() + suffix);
  }

  private static void flush(Path path) throws IOException {
    boolean folder = Files.isDirectory(path);
    try (FileChannel channel =
        FileChannel.open(path, folder ? StandardOpenOption.READ : StandardOpenOption.WRITE)) {
      channel.force(true);
    } catch (IOException e) {
      if (!folder) { // Windows cannot open a folder, and orders its renames without.
        throw e;
      }
    }
  }

  private static void delete(Path root) throws IOException {
    if (Files.exists(root, LinkOption.NOFOLLOW_LINKS)) {
      for (Path path : tree(root)) {
        Files.delete(path);
      }
    }
  }

  /** Children before their parents. */
  private static List<Path> tree(Path root) throws IOException {
    try (Stream<Path> paths = Files.walk(root)) {
      return paths.sorted(Comparator.reverseOrder()).toList();
    }
  }
}
