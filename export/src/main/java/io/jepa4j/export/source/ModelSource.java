package io.jepa4j.export.source;

import static io.jepa4j.core.error.Jepa4jException.Kind.NOT_FOUND;

import io.jepa4j.core.bundle.Bundle;
import io.jepa4j.core.bundle.Checkpoint;
import io.jepa4j.core.bundle.Manifest;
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
import java.util.Map;
import java.util.stream.Stream;

/** A model that has been found, and fetched if it was on the hub. */
public final class ModelSource {
  /** Raise it when a conversion would come out differently, so that cached ones are not used. */
  private static final int CONVERSION_VERSION = 2;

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
    if (Bundle.existsAt(path)) {
      return Bundle.open(path);
    }
    Checkpoint checkpoint = checkpoint(new ImportOptions());
    try {
      Path cached = conversions.resolve(name.replaceAll("[^\\w.-]+", "--") + "-" + identity());
      if (Bundle.existsAt(cached)) {
        return Bundle.open(cached);
      }
      try (FileChannel unused = FolderLock.await(conversions)) {
        if (Bundle.existsAt(cached)) {
          return Bundle.open(cached);
        }
        Staged.sweep(conversions);
        Progress.say("Converting " + name + " once, into " + cached);
        return Exporter.of(Precision.FP32).export(checkpoint, cached);
      }
    } catch (IOException e) {
      throw Jepa4jException.of(conversions, e).at("the cache (JEPA4J_CACHE moves it)");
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
    bundle.verify();
    return bundle;
  }

  /** Changes when any of the source's files does, without reading them. */
  private String identity() throws IOException {
    StringBuilder facts = new StringBuilder(CONVERSION_VERSION + " " + Manifest.FORMAT_VERSION);
    try (Stream<Path> files = Files.walk(path, 1, FileVisitOption.FOLLOW_LINKS)) {
      for (Path file : files.filter(Files::isRegularFile).sorted().toList()) {
        facts
            .append('\n')
            .append(file.toRealPath())
            .append(' ')
            .append(Files.size(file))
            .append(' ')
            .append(Files.getLastModifiedTime(file));
      }
    }
    return Sha256.of(facts.toString()).substring(0, 16);
  }
}
