package io.jepa4j.export.hub;

import static io.jepa4j.core.error.Jepa4jException.Kind.NOT_FOUND;
import static io.jepa4j.core.error.Jepa4jException.Kind.UNAVAILABLE;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.storage.Staged;
import io.jepa4j.core.table.TextFile;
import io.jepa4j.export.family.HuggingFaceModel;
import io.jepa4j.export.family.WeightFiles;
import io.jepa4j.export.progress.Progress;
import java.io.IOException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** One model or data set on the hub, and its place in the cache. */
public final class Hub {
  private static final String NAME = "\\w(?:[\\w.-]*\\w)?";
  private static final Pattern ID =
      Pattern.compile("(" + NAME + "/" + NAME + ")(?:@(" + NAME + "(?:/" + NAME + ")*))?");

  private final HubSettings settings;
  private final HubClient client;
  private final String id;
  private final String revision;
  private final Path folder;

  private Hub(HubSettings settings, boolean data, String id, String revision) {
    this.settings = settings;
    this.id = (data ? "datasets/" : "") + id;
    this.revision = revision;
    client = new HubClient(settings);
    folder = settings.cache().resolve((data ? "datasets--" : "models--") + id.replace("/", "--"));
  }

  /** Whether a text has the form {@code owner/name} or {@code owner/name@revision}. */
  public static boolean isId(String text) {
    return ID.matcher(text).matches();
  }

  /**
   * Fetches what an import needs, and returns its folder. The cache answers if the hub cannot or
   * will not.
   */
  public static Path fetch(String source, HubSettings settings) {
    Hub hub = at(source, false, settings);
    Optional<Path> cached = hub.snapshot().filter(Hub::hasModel);
    if (settings.offline()) {
      return hub.checked(
          source,
          cached.orElseThrow(
              () ->
                  NOT_FOUND.because(
                      "%s is no file here, and not wholly in %s. Check the path or id, or unset"
                          + " HF_HUB_OFFLINE to download it.",
                      source, settings.cache())));
    }
    try {
      return hub.download(cached.isEmpty());
    } catch (IOException e) {
      Path snapshot = cached.orElseThrow(() -> hub.failure(source, e));
      Progress.say(
          "Using the cached "
              + source
              + ", since it cannot be brought up to date ("
              + e.getMessage()
              + ").");
      return hub.checked(source, snapshot);
    }
  }

  /**
   * Fetches one file of a data set. All its files come from the commit that the cache first saw, so
   * that a long run reads one version.
   */
  public static Path fetchData(String source, String name, HubSettings settings) {
    if (!name.matches("\\w[\\w.=-]*(/\\w[\\w.=-]*)*")) {
      throw Jepa4jException.Kind.INVALID.because(
          "\"%s\" is not the path of a file in a data set. Write it as the hub lists it, with a"
              + " range such as {000..127} for many.",
          name);
    }
    Hub hub = at(source, true, settings);
    Optional<Path> known = hub.snapshot();
    Optional<Path> cached = known.map(snapshot -> snapshot.resolve(name)).filter(Files::exists);
    if (cached.isPresent() || settings.offline()) {
      return cached.orElseThrow(
          () ->
              NOT_FOUND.because(
                  "%s of %s is not in %s. Unset HF_HUB_OFFLINE to download it.",
                  name, source, settings.cache()));
    }
    try {
      HubClient.Remote remote =
          hub.client
              .describe(
                  hub.id,
                  known.map(snapshot -> snapshot.getFileName().toString()).orElse(hub.revision),
                  name,
                  true)
              .orElseThrow(
                  () ->
                      NOT_FOUND.because(
                          "the data set %s has no file %s. Check the path.", source, name));
      Path snapshot = hub.folder.resolve("snapshots").resolve(remote.commit());
      hub.place(snapshot, name, remote);
      hub.remember(remote.commit());
      return snapshot.resolve(name);
    } catch (IOException e) {
      throw hub.failure(source, e);
    }
  }

  private static Hub at(String source, boolean data, HubSettings settings) {
    Matcher parts = ID.matcher(source);
    if (!parts.matches()) {
      throw new IllegalArgumentException(source + " is not a hub id");
    }
    return new Hub(settings, data, parts.group(1), requireNonNullElse(parts.group(2), "main"));
  }

  private Jepa4jException failure(String source, IOException e) {
    if (e instanceof HubClient.Refused) {
      return NOT_FOUND
          .because(
              "%s is no file here, and %s. Check the path or id; for a private or gated model,"
                  + " accept its terms and set HF_TOKEN.",
              id, e.getMessage())
          .from(e);
    }
    return e instanceof FileSystemException
        ? Jepa4jException.of(folder, e)
        : UNAVAILABLE
            .because(
                "%s cannot be fetched from %s (%s). Check the network and try again: the download"
                    + " will resume.",
                source, settings.endpoint(), e)
            .from(e);
  }

  /** Writes only what has changed, so that a cache that is up to date may be read-only. */
  private void remember(String commit) throws IOException {
    if (!snapshot().map(known -> known.endsWith(commit)).orElse(false)) {
      try (Staged reference = Staged.at(folder.resolve("refs").resolve(revision))) {
        Files.writeString(reference.path(), commit);
        reference.commit();
      }
    }
  }

  /** Waits out a rate limit only if {@code patient}: a cached model is of more use at once. */
  private Path download(boolean patient) throws IOException {
    HubClient.Remote config =
        client
            .describe(id, revision, HuggingFaceModel.CONFIG, patient)
            .orElseThrow(
                () ->
                    NOT_FOUND.because(
                        "%s is no file here, and %s has no such model with a config.json. Check the"
                            + " path or id.",
                        id, settings.endpoint()));
    // Every file comes from this one commit, even if the branch moves meanwhile.
    Path snapshot = folder.resolve("snapshots").resolve(config.commit());
    place(snapshot, HuggingFaceModel.CONFIG, config);
    // An unknown family is refused here, before its gigabytes come.
    for (String name : new HuggingFaceModel(snapshot).settingsFiles()) {
      obtain(snapshot, name);
    }
    obtain(snapshot, HuggingFaceModel.README);
    for (String name : WeightFiles.NAMES) {
      if (obtain(snapshot, name)) {
        for (String shard : WeightFiles.shards(snapshot.resolve(name))) {
          obtain(snapshot, shard);
        }
        break;
      }
    }
    remember(config.commit());
    return snapshot;
  }

  /** Whether the model has a file, which is then in the snapshot. */
  private boolean obtain(Path snapshot, String name) throws IOException {
    if (isKnown(snapshot, name)) {
      return Files.exists(snapshot.resolve(name));
    }
    Optional<HubClient.Remote> remote =
        client.describe(id, snapshot.getFileName().toString(), name, true);
    if (remote.isPresent()) {
      place(snapshot, name, remote.get());
      return true;
    }
    try {
      Path mark = absenceMark(snapshot, name);
      Files.createDirectories(requireNonNull(mark.getParent()));
      Files.write(mark, new byte[0]);
    } catch (FileSystemException readOnly) {
      // The hub will be asked again the next time.
    }
    return false;
  }

  /** The empty file by which Hugging Face's clients note that a commit has no such file. */
  private Path absenceMark(Path snapshot, String name) {
    return folder.resolve(".no_exist").resolve(snapshot.getFileName().toString()).resolve(name);
  }

  private boolean isKnown(Path snapshot, String name) {
    return Files.exists(snapshot.resolve(name)) || Files.exists(absenceMark(snapshot, name));
  }

  /** Python's clients fetch only the files that they read, so a snapshot may lack some of ours. */
  private Path checked(String source, Path snapshot) {
    List<String> unknown =
        new HuggingFaceModel(snapshot)
            .settingsFiles().stream().filter(name -> !isKnown(snapshot, name)).toList();
    if (!unknown.isEmpty()) {
      Progress.say(
          "The cache does not tell whether "
              + source
              + " has "
              + String.join(", ", unknown)
              + ". If it does, its vectors will be wrong. Start once with the hub in reach.");
    }
    return snapshot;
  }

  private static boolean hasModel(Path snapshot) {
    return Files.exists(snapshot.resolve(HuggingFaceModel.CONFIG))
        && WeightFiles.bestIn(snapshot)
            .filter(
                first ->
                    WeightFiles.shards(first).stream()
                        .map(snapshot::resolve)
                        .allMatch(Files::exists))
            .isPresent();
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

  private Optional<Path> snapshot() {
    Path reference = folder.resolve("refs").resolve(revision);
    String commit = Files.isRegularFile(reference) ? TextFile.read(reference).strip() : revision;
    return Optional.of(commit)
        .filter(name -> name.matches("\\p{XDigit}{40}"))
        .map(folder.resolve("snapshots")::resolve);
  }
}
