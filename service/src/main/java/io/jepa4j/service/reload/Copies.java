package io.jepa4j.service.reload;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;

import io.jepa4j.core.bundle.Bundle;
import io.jepa4j.core.storage.FolderLock;
import io.jepa4j.core.storage.Staged;
import java.io.Closeable;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import org.jboss.logging.Logger;

/**
 * Private copies of bundles, in a temporary folder. ONNX Runtime maps a bundle's weights, so a
 * {@code cp} over the original would change a model as it runs, or end the process with SIGBUS.
 */
final class Copies implements Closeable {
  private static final Logger LOG = Logger.getLogger(Copies.class);
  private static final String PREFIX = "jepa4j-served-";
  private static final String IN_USE = "bundles";

  private final Path folder;
  private final FileChannel lock;

  Copies(Path parent) throws IOException {
    folder = Files.createTempDirectory(parent, PREFIX);
    lock = FolderLock.await(folder);
    try (DirectoryStream<Path> others = Files.newDirectoryStream(parent, PREFIX + "*")) {
      others.forEach(this::removeIfAbandoned);
    }
    Files.createDirectory(folder.resolve(IN_USE));
  }

  /** The copy is never committed: closing it removes it. Loading it will tell if it is whole. */
  Staged of(Bundle bundle) throws IOException {
    Staged copy = Staged.at(folder.resolve(IN_USE).resolve("copy"));
    try (DirectoryStream<Path> files = Files.newDirectoryStream(bundle.folder())) {
      Files.createDirectory(copy.path());
      for (Path file : files) {
        String name = file.getFileName().toString();
        if (name.equals(Bundle.MANIFEST) || bundle.manifest().files().containsKey(name)) {
          Files.copy(file, copy.path().resolve(name));
        }
      }
      return copy;
    } catch (IOException e) {
      copy.close();
      throw e;
    }
  }

  @Override
  public void close() throws IOException {
    lock.close();
    remove(folder);
  }

  /** What a killed service has left. Its inner folder shows that it once held the lock. */
  private void removeIfAbandoned(Path other) {
    try {
      if (Files.isDirectory(other, NOFOLLOW_LINKS)
          && Files.getOwner(other, NOFOLLOW_LINKS).equals(Files.getOwner(folder))
          && Files.isDirectory(other.resolve(IN_USE), NOFOLLOW_LINKS)) {
        Optional<FileChannel> free = FolderLock.take(other);
        if (free.isPresent()) {
          free.get().close();
          remove(other);
        }
      }
    } catch (IOException e) {
      LOG.debugf(e, "%s was not removed.", other);
    }
  }

  private static void remove(Path folder) throws IOException {
    Staged.sweep(folder.resolve(IN_USE));
    Files.delete(folder.resolve(IN_USE));
    Files.delete(folder.resolve(".lock"));
    Files.delete(folder);
  }
}
