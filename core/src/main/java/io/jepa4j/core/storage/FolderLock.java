package io.jepa4j.core.storage;

import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Optional;

/** Keeps a folder to one process. The lock ends with the process, however that ends. */
public final class FolderLock {
  private FolderLock() {}

  /** The channel that holds the lock until it is closed, or nothing if someone else has it. */
  public static Optional<FileChannel> take(Path folder) throws IOException {
    FileChannel channel = open(folder);
    try {
      if (channel.tryLock() != null) {
        return Optional.of(channel);
      }
    } catch (OverlappingFileLockException heldByThisProcess) {
      return Optional.empty(); // Closing the channel would release the holder's lock too.
    }
    channel.close();
    return Optional.empty();
  }

  /** Waits for the lock, and gives the channel that holds it until it is closed. */
  public static FileChannel await(Path folder) throws IOException {
    FileChannel channel = open(folder);
    channel.lock();
    return channel;
  }

  private static FileChannel open(Path folder) throws IOException {
    Files.createDirectories(folder);
    return FileChannel.open(
        folder.resolve(".lock"), StandardOpenOption.CREATE, StandardOpenOption.WRITE);
  }
}
