package io.jepa4j.export.source;

import static io.jepa4j.core.error.Jepa4jException.Kind.NOT_FOUND;
import static java.util.Objects.requireNonNullElse;

import io.jepa4j.core.bundle.Bundle;
import io.jepa4j.core.bundle.Checkpoint;
import io.jepa4j.core.bundle.Precision;
import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.storage.FolderLock;
import io.jepa4j.core.storage.Sha256;
import io.jepa4j.core.storage.Staged;
import io.jepa4j.export.family.HuggingFaceModel;
import io.jepa4j.export.family.ImportOptions;
import io.jepa4j.export.family.Importer;
import io.jepa4j.export.freeze.Exporter;
import io.jepa4j.export.hub.Hub;
import io.jepa4j.export.hub.HubSettings;
import io.jepa4j.export.progress.Progress;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.FileVisitOption;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A model that has been found, and fetched if it was on the hub. */
public final class ModelSource {
  /** Raise it when a conversion would come out differently, so that cached ones are not used. */
  private static final int CONVERSION_VERSION = 3;

  private final String name;
  private final Path path;
  private final Path conversions;

  private ModelSource(String name, Path path, Map<String, String> environment) {
    this.name = name;
    this.path = path;
    String cache = environment.getOrDefault("JEPA4J_CACHE", "");
    conversions =
        (cache.isEmpty() ? HubSettings.userCache(environment).resolve("jepa4j") : Path.of(cache))
            .resolve("bundles");
  }

  public static ModelSource find(String source) {
    return find(source, System.getenv());
  }

  /**
   * A path that exists wins, and then a starter's name. The hub is asked only for what cannot be a
   * mistyped path below a folder here.
   */
  public static ModelSource find(String source, Map<String, String> environment) {
    Path given = Path.of(source);
    Path path = Files.exists(given) ? given : Starters.named(source).orElse(given);
    if (!source.isEmpty() && Files.exists(path)) {
      return new ModelSource(
          String.valueOf(path.toAbsolutePath().normalize().getFileName()), path, environment);
    }
    if (Hub.isId(source)
        && !Files.exists(path.getName(0))
        && !source.matches(".*\\.(pt|pth|tar|bin|safetensors)")) {
      return new ModelSource(source, Hub.fetch(source, HubSettings.of(environment)), environment);
    }
    throw NOT_FOUND.because(
        "%s: no such file or folder. Give a bundle, a run, a checkpoint, or a hub id such as"
            + " facebook/dinov2-small.",
        source);
  }

  /** A bundle that has been found already, under the name that messages should call it. */
  public static ModelSource of(Bundle bundle, String name) {
    return new ModelSource(name, bundle.folder(), System.getenv());
  }

  /** Whether writing a bundle to this folder would replace this model. */
  public boolean isAt(Path folder) {
    try {
      return Bundle.existsAt(path)
          && Files.exists(folder)
          && Files.isSameFile(Bundle.open(path).folder(), folder);
    } catch (IOException e) {
      throw Jepa4jException.of(folder, e);
    }
  }

  /** The model, with its weights still on disk. */
  public Checkpoint checkpoint(ImportOptions options) {
    Checkpoint checkpoint;
    if (Files.isRegularFile(path)) {
      checkpoint =
          Importer.ALL.stream()
              .flatMap(one -> one.readFile(path, options).stream())
              .findFirst()
              .orElseThrow();
    } else {
      options.refuseMetaOptions(name);
      checkpoint =
          Files.exists(path.resolve(HuggingFaceModel.CONFIG)) && !Bundle.existsAt(path)
              ? new HuggingFaceModel(path).read(name)
              : ownBundle().checkpoint();
    }
    checkpoint = options.resize(checkpoint);
    try {
      checkpoint.usedWeights();
      return checkpoint;
    } catch (Jepa4jException e) {
      throw e.at(name);
    }
  }

  /** The model as a bundle: itself if it is one, else its float32 conversion in the cache. */
  public Bundle bundle() {
    return bundle(null, null);
  }

  /**
   * The model as a bundle, converted into the cache once unless it is such a bundle already. What
   * is null stays as the model has it.
   */
  public Bundle bundle(@Nullable Precision precision, ImportOptions.@Nullable Stills stills) {
    ImportOptions options = new ImportOptions();
    options.stills = stills;
    Bundle own = Bundle.existsAt(path) ? Bundle.open(path) : null;
    Precision wanted =
        requireNonNullElse(precision, own == null ? Precision.FP32 : own.manifest().precision());
    if (own != null
        && own.manifest().precision() == wanted
        && (stills == null
            || options
                .resize(own.checkpoint())
                .preprocessing()
                .equals(own.manifest().preprocessing()))) {
      return own;
    }
    try {
      String content = own == null ? identity() : Sha256.of(own.file(Bundle.MANIFEST));
      String key =
          Sha256.of(List.of(CONVERSION_VERSION, content, stills == null ? "" : stills).toString());
      Path cached =
          conversions.resolve(
              name.replaceAll("[^\\w.-]+", "--") + "-" + wanted + "-" + key.substring(0, 16));
      return Bundle.existsAt(cached)
          ? Bundle.open(cached)
          : convert(checkpoint(options), wanted, cached);
    } catch (IOException e) {
      throw Jepa4jException.of(conversions, e).at("the cache (JEPA4J_CACHE moves it)");
    }
  }

  private Bundle convert(Checkpoint checkpoint, Precision precision, Path cached)
      throws IOException {
    try (FileChannel unused =
        Progress.of("Waiting for another conversion", () -> FolderLock.await(conversions))) {
      if (Bundle.existsAt(cached)) {
        return Bundle.open(cached);
      }
      Staged.sweep(conversions);
      Progress.say("Converting " + name + " to " + precision + " once, into " + cached);
      return Exporter.of(precision).export(checkpoint, cached);
    }
  }

  private Bundle ownBundle() {
    if (!Bundle.existsAt(path)) {
      throw NOT_FOUND.because(
          Files.exists(path.resolve("run.json"))
              ? "%s: this run has not finished. Continue it with `jepa4j pretrain --resume`."
              : "%s: no manifest.json or config.json here. Give a bundle, a run, or a Hugging Face"
                  + " model's folder.",
          path);
    }
    Bundle bundle = Bundle.open(path);
    Progress.during("Verifying " + name, bundle::verify);
    bundle.defect().ifPresent(Progress::say);
    return bundle;
  }

  /** Changes when any file that the importer reads does, without reading the large ones. */
  private String identity() throws IOException {
    List<Path> files = new ArrayList<>();
    try (Stream<Path> top = Files.walk(path, 1, FileVisitOption.FOLLOW_LINKS)) {
      top.sorted().forEach(files::add);
    }
    if (Files.exists(path.resolve(HuggingFaceModel.CONFIG))) {
      new HuggingFaceModel(path).settingsFiles().forEach(file -> files.add(path.resolve(file)));
    }
    StringJoiner facts = new StringJoiner("\n");
    for (Path file : files.stream().filter(Files::isRegularFile).toList()) {
      facts.add(file.toRealPath() + " " + Files.size(file) + " " + Files.getLastModifiedTime(file));
    }
    return facts.toString();
  }
}
