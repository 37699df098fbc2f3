package io.jepa4j.export.hub;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.util.Objects.requireNonNull;

import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.storage.FolderLock;
import io.jepa4j.core.storage.Sha256;
import io.jepa4j.export.progress.Progress;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.Optional;

/**
 * The content-addressed files of one model in the cache. A blob appears only when it is whole and
 * verified.
 */
final class Blobs {
  private static final int ATTEMPTS = 4;
  private static final int MEGABYTE = 1_000_000;

  private final Path folder;
  private final HubClient client;

  Blobs(Path folder, HubClient client) {
    this.folder = folder;
    this.client = client;
  }

  Path fetch(String name, HubClient.Remote remote) throws IOException {
    Path blob = folder.resolve(remote.etag());
    if (Files.exists(blob)) {
      return blob;
    }
    Files.createDirectories(folder);
    // Python's locks and ours do not see one another, so the partial file is ours alone.
    Path partial = folder.resolve(remote.etag() + ".jepa4j.incomplete");
    try (FileChannel unused = FolderLock.await(requireNonNull(folder.getParent()))) {
      if (!Files.exists(blob)) {
        download(name, remote, partial);
        if (!matches(partial, remote.etag())) {
          Files.delete(partial);
          throw Jepa4jException.Kind.UNREADABLE.because(
              "%s did not arrive with the hub's checksum, and was discarded. Try again.", name);
        }
        Files.move(partial, blob, StandardCopyOption.ATOMIC_MOVE);
      }
    }
    return blob;
  }

  /** Gives up after a few attempts in a row that bring nothing new. */
  private void download(String name, HubClient.Remote remote, Path partial) throws IOException {
    try (FileChannel file =
            FileChannel.open(partial, StandardOpenOption.CREATE, StandardOpenOption.WRITE);
        Progress progress =
            remote.size() < MEGABYTE
                ? null
                : new Progress(
                    "Downloading " + name,
                    file.size() / MEGABYTE,
                    remote.size() / MEGABYTE,
                    "MB")) {
      long most = file.size();
      for (int failures = 0; file.size() != remote.size(); ) {
        try {
          client.download(
              remote,
              file,
              bytes ->
                  Optional.ofNullable(progress).ifPresent(bar -> bar.update(bytes / MEGABYTE, "")));
          break;
        } catch (IOException e) {
          failures = file.size() > most ? 0 : failures + 1;
          most = Math.max(most, file.size());
          if (failures == ATTEMPTS) {
            throw e;
          }
        }
      }
      file.force(true);
    }
  }

  /** A mirror may use tags of its own, which say nothing; the length has been checked by then. */
  private static boolean matches(Path file, String etag) throws IOException {
    if (etag.matches("[0-9a-f]{64}")) {
      return Sha256.of(file).equals(etag);
    }
    if (!etag.matches("[0-9a-f]{40}")) {
      return true;
    }
    try {
      MessageDigest git = MessageDigest.getInstance("SHA-1");
      git.update(("blob " + Files.size(file) + "\0").getBytes(US_ASCII));
      return Sha256.of(file, git).equals(etag);
    } catch (NoSuchAlgorithmException e) {
      throw new AssertionError("every JDK has SHA-1", e);
    }
  }
}
