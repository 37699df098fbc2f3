package io.jepa4j.core.storage;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.jepa4j.core.error.Jepa4jException;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.locks.ReadWriteLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import java.util.stream.Stream;

/**
 * A file or folder written under a temporary name beside its destination. It appears whole on
 * {@link #commit}, and closing without a commit removes it.
 */
public final class Staged implements AutoCloseable {
  private static final String MARK = ".partial-";

  private static final String PREVIOUS = ".previous-";

  /** What a file system keeps at the top of a volume. */
  private static final String LOST_AND_FOUND = "lost+found";

  /** Commits and removals share it. {@link #discardAll} takes it alone, and for good. */
  private static final ReadWriteLock RUNNING = new ReentrantReadWriteLock();

  private static final Set<Staged> OPEN = ConcurrentHashMap.newKeySet();

  private final Path destination;
  private final boolean inside;
  private final Path path;

  private Staged(Path destination, boolean inside) throws IOException {
    this.destination = destination.toAbsolutePath().normalize();
    this.inside = inside;
    this.path = temporary(MARK);
    whileRunning(
        () -> {
          Files.createDirectories(path.getParent());
          OPEN.add(this);
        });
  }

  /** Nothing exists at {@link #path} yet: the caller creates a file or a folder there. */
  public static Staged at(Path destination) throws IOException {
    return new Staged(destination, false);
  }

  /**
   * Stages a folder whose destination may be a mount point, or lie in a folder that cannot be
   * written. Such a destination cannot be renamed, so its entries are replaced one by one.
   */
  public static Staged folderAt(Path destination) throws IOException {
    return new Staged(destination, Files.isDirectory(destination) && !canRenameInto(destination));
  }

  /** Whether an entry of a destination folder is this class's own or the file system's. */
  public static boolean ignores(String name) {
    return name.equals(LOST_AND_FOUND)
        || (name.startsWith(".") && (name.contains(MARK) || name.contains(PREVIOUS)));
  }

  /**
   * For a process that is about to exit: waits for commits under way, removes all that is staged,
   * and makes any later use of this class wait for the exit.
   */
  public static void discardAll() {
    RUNNING.writeLock().lock();
    for (Staged staged : OPEN) {
      try {
        // Under another name, its writer can add nothing to it while it is being deleted.
        delete(Files.move(staged.path, staged.temporary(MARK)));
      } catch (IOException committedOrNeverCreated) {
        // Nothing more can be done for it.
      }
    }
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
    whileRunning(
        () -> {
          if (inside || (Files.isDirectory(path) && Files.isDirectory(destination))) {
            replaceFolder();
          } else {
            Files.move(path, destination, StandardCopyOption.ATOMIC_MOVE);
          }
        });
    flush(requireNonNull(path.getParent()));
  }

  @Override
  public void close() throws IOException {
    whileRunning(
        () -> {
          OPEN.remove(this);
          delete(path);
        });
  }

  record Rename(Path from, Path to) {}

  private interface Action {
    void run() throws IOException;
  }

  /**
   * No system call replaces a folder. The old content steps aside, so that a crash loses neither.
   */
  private void replaceFolder() throws IOException {
    Path previous = temporary(PREVIOUS);
    List<Rename> renames = new ArrayList<>();
    if (inside) {
      Files.createDirectory(previous);
      entries(destination)
          .forEach(
              name -> renames.add(new Rename(destination.resolve(name), previous.resolve(name))));
      entries(path)
          .forEach(name -> renames.add(new Rename(path.resolve(name), destination.resolve(name))));
    } else {
      renames.addAll(List.of(new Rename(destination, previous), new Rename(path, destination)));
    }
    try {
      renameAllOrNone(renames);
    } catch (IOException e) {
      previous.toFile().delete(); // Only if it is empty, which it is once all has been put back.
      throw e;
    }
    delete(previous);
  }

  /** If a rename fails, those before it are undone. */
  static void renameAllOrNone(List<Rename> renames) throws IOException {
    for (int done = 0; done < renames.size(); done++) {
      try {
        Files.move(
            renames.get(done).from(), renames.get(done).to(), StandardCopyOption.ATOMIC_MOVE);
      } catch (IOException e) {
        while (--done >= 0) {
          Files.move(
              renames.get(done).to(), renames.get(done).from(), StandardCopyOption.ATOMIC_MOVE);
        }
        throw e;
      }
    }
  }

  private Path temporary(String mark) {
    String name = "." + destination.getFileName() + mark + UUID.randomUUID();
    return inside ? destination.resolve(name) : destination.resolveSibling(name);
  }

  /** A rename cannot cross a mount point, even within one file system. */
  private static boolean canRenameInto(Path folder) throws IOException {
    try (Staged outside = at(folder);
        Staged within = new Staged(folder, true)) {
      whileRunning(
          () ->
              Files.move(
                  Files.createFile(outside.path), within.path, StandardCopyOption.ATOMIC_MOVE));
      return true;
    } catch (FileSystemException cannot) {
      return false;
    }
  }

  private static void whileRunning(Action action) throws IOException {
    RUNNING.readLock().lock();
    try {
      action.run();
    } finally {
      RUNNING.readLock().unlock();
    }
  }

  private static List<String> entries(Path folder) throws IOException {
    try (Stream<Path> all = Files.list(folder)) {
      return all.map(entry -> entry.getFileName().toString())
          .filter(name -> !ignores(name))
          .toList();
    }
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
