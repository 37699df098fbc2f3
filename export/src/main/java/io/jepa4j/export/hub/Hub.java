package io.jepa4j.export.hub;

import static io.jepa4j.core.error.Jepa4jException.Kind.NOT_FOUND;
import static io.jepa4j.core.error.Jepa4jException.Kind.UNAVAILABLE;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.storage.Staged;
import io.jepa4j.core.storage.TextFile;
import io.jepa4j.export.family.HuggingFaceModel;
import io.jepa4j.export.family.WeightFiles;
import io.jepa4j.export.progress.Progress;
import java.io.IOException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.Optional;
import java.util.UUID;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** One model on the hub, and its place in the cache. */
public final class Hub {
  private static final String NAME = "\\w(?:[\\w.-]*\\w)?";
  private static final Pattern ID =
      Pattern.compile("(" + NAME + "/" + NAME + ")(?:@(" + NAME + "))?");

  private final HubSettings settings;
  private final HubClient client;
  private final String id;
  private final String revision;
  private final Path folder;

  private Hub(HubSettings settings, String id, String revision) {
    this.settings = settings;
    this.id = id;
    this.revision = revision;
    client = new HubClient(settings);
    folder = settings.cache().resolve("models--" + id.replace("/", "--"));
  }

  /** Whether a text has the form {@code owner/name} or {@code owner/name@revision}. */
  public static boolean isId(String text) {
    return ID.matcher(text).matches();
  }

  /** Fetches what an import needs, and returns its folder. The cache answers if the hub cannot. */
  public static Path fetch(String source, HubSettings settings) {
    Matcher parts = ID.matcher(source);
    if (!parts.matches()) {
      throw new IllegalArgumentException(source + " is not a hub id");
    }
    Hub hub = new Hub(settings, parts.group(1), requireNonNullElse(parts.group(2), "main"));
    if (settings.offline()) {
      return hub.cached()
          .orElseThrow(
              () ->
                  NOT_FOUND.because(
                      "%s is no file here, and not in %s. Check the path or id, or unset"
                          + " HF_HUB_OFFLINE to download it.",
                      source, settings.cache()));
    }
    try {
      return hub.download();
    } catch (IOException e) {
      Optional<Path> cached = hub.cached();
      if (cached.isPresent()) {
        Progress.say(
            "The hub cannot be reached (" + e.getMessage() + "). Using the cached " + source + ".");
        return cached.get();
      }
      throw e instanceof FileSystemException
          ? Jepa4jException.of(hub.folder, e)
          : UNAVAILABLE
              .because(
                  "%s cannot be fetched from %s (%s). Check the network and try again: the download"
                      + " will resume.",
                  source, settings.endpoint(), e)
              .from(e);
    }
  }

  private Path download() throws IOException {
    HubClient.Remote config =
        client
            .describe(id, revision, HuggingFaceModel.CONFIG)
            .orElseThrow(
                () ->
                    NOT_FOUND.because(
                        "%s is no file here, and %s has no such model with a config.json. Check the"
                            + " path or id.",
                        id, settings.endpoint()));
    // Every file comes from this one commit, even if the branch moves meanwhile.
    Path snapshot = folder.resolve("snapshots").resolve(config.commit());
    place(snapshot, HuggingFaceModel.CONFIG, config);
    var unused =
        new HuggingFaceModel(snapshot); // An unknown family is refused before its gigabytes come.
    for (String name : HuggingFaceModel.OPTIONAL_FILES) {
      obtain(snapshot, name);
    }
    for (String name : WeightFiles.NAMES) {
      if (obtain(snapshot, name)) {
        for (String shard : WeightFiles.shards(snapshot.resolve(name))) {
          obtain(snapshot, shard);
        }
        break;
      }
    }
    if (!revision.equals(config.commit())) {
      Staged.write(folder.resolve("refs").resolve(revision), config.commit());
    }
    return snapshot;
  }

  private boolean obtain(Path snapshot, String name) throws IOException {
    if (!Files.exists(snapshot.resolve(name))) {
      Optional<HubClient.Remote> remote =
          client.describe(id, snapshot.getFileName().toString(), name);
      if (remote.isEmpty()) {
        return false;
      }
      place(snapshot, name, remote.get());
    }
    return true;
  }

  private void place(Path snapshot, String name, HubClient.Remote remote) throws IOException {
    if (Files.exists(snapshot.resolve(name))) {
      return;
    }
    Path blob = new Blobs(folder.resolve("blobs"), client).fetch(name, remote);
    Path target = snapshot.resolve(name);
    Path parent = Files.createDirectories(requireNonNull(target.getParent()));
    Path link = parent.resolve("." + UUID.randomUUID());
    try {
      Files.createSymbolicLink(link, parent.relativize(blob));
    } catch (FileSystemException | UnsupportedOperationException noLinks) {
      Files.copy(blob, link);
    }
    Files.move(link, target, StandardCopyOption.ATOMIC_MOVE);
  }

  private Optional<Path> cached() {
    Path reference = folder.resolve("refs").resolve(revision);
    String commit = Files.exists(reference) ? TextFile.read(reference).strip() : revision;
    return Optional.of(commit)
        .filter(name -> name.matches("\\p{XDigit}{40}"))
        .map(folder.resolve("snapshots")::resolve)
        .filter(snapshot -> Files.exists(snapshot.resolve(HuggingFaceModel.CONFIG)));
  }
}
