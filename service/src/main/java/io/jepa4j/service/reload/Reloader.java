package io.jepa4j.service.reload;

import io.jepa4j.core.bundle.Bundle;
import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.storage.Staged;
import io.jepa4j.service.model.Models;
import io.jepa4j.service.model.ServedModel;
import io.jepa4j.service.observe.Meters;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import org.jboss.logging.Logger;
import org.jspecify.annotations.Nullable;

/** Serves bundles, the small ones from copies, and loads each again when its folder has changed. */
public final class Reloader implements AutoCloseable {
  private static final Logger LOG = Logger.getLogger(Reloader.class);

  private record Loaded(ServedModel served, Closeable copy) {}

  private final class Watched {
    final Path source;
    final FolderWatch folder;
    final Function<Bundle, ServedModel> loader;
    Loaded current;

    Watched(Path source, Function<Bundle, ServedModel> loader) {
      this.source = source;
      this.loader = loader;
      folder = new FolderWatch(source);
      current = load(source, loader);
    }
  }

  private final Models models;
  private final Meters meters;
  private final List<Watched> watched = new ArrayList<>();
  private @Nullable Copies copies;

  public Reloader(Models models, Meters meters) {
    this.models = models;
    this.meters = meters;
  }

  /** Loads a bundle, or a run's, and adds it to the models. */
  public synchronized void serve(Path source, Function<Bundle, ServedModel> loader) {
    Watched bundle = new Watched(source, loader);
    models.add(bundle.current.served());
    watched.add(bundle);
  }

  /** Returns when whatever has changed is swapped in or refused. */
  public synchronized void poll() {
    for (Watched bundle : watched) {
      if (bundle.folder.hasSettledAnew()) {
        replace(bundle);
      }
    }
  }

  /** Waits for a swap that is under way, closes all models, and only then removes their files. */
  @Override
  public synchronized void close() {
    watched.clear();
    models.close();
    if (copies != null) {
      remove(copies);
    }
  }

  private void replace(Watched bundle) {
    Loaded old = bundle.current;
    String name = old.served().name();
    try {
      bundle.current = load(bundle.source, bundle.loader);
    } catch (RuntimeException | OutOfMemoryError e) {
      LOG.errorf(
          e instanceof Jepa4jException ? null : e,
          "The new %s is refused, and the old one keeps serving. %s",
          name,
          e.getMessage());
      meters.reloaded(name, false);
      return;
    }
    if (!bundle.current.served().model().fingerprint().equals(old.served().model().fingerprint())) {
      LOG.warnf(
          "The new %s has another encoder. Collections made with the old one will refuse its"
              + " vectors.",
          name);
    }
    models.swap(
        bundle.current.served(),
        () -> {
          LOG.infof("Swapped in the new %s.", name);
          meters.reloaded(name, true);
        });
    remove(old.copy());
  }

  private Loaded load(Path source, Function<Bundle, ServedModel> loader) {
    Bundle original = Bundle.open(source);
    if (original.isLarge()) { // Its sessions keep nothing mapped, so it needs no copy.
      return new Loaded(loader.apply(original), () -> {});
    }
    Staged copy;
    try {
      if (copies == null) {
        copies = new Copies(Path.of(System.getProperty("java.io.tmpdir")));
      }
      copy = copies.of(original);
    } catch (IOException e) {
      ServedModel served = loader.apply(original);
      LOG.warnf(
          "%s could not be copied to java.io.tmpdir (%s), so it is served in place. Replace it only"
              + " by renaming.",
          source, e.getMessage());
      return new Loaded(served, () -> {});
    }
    try {
      return new Loaded(loader.apply(Bundle.open(copy.path())), copy::close);
    } catch (RuntimeException | OutOfMemoryError e) {
      remove(copy::close);
      if (e instanceof Jepa4jException refusal) {
        String ofOriginal =
            refusal.getMessage().replace(copy.path().toString(), original.folder().toString());
        throw refusal.kind().because("%s", ofOriginal).from(e);
      }
      throw e;
    }
  }

  private static void remove(Closeable copy) {
    try {
      copy.close();
    } catch (IOException e) {
      LOG.warnf("A copy of a bundle could not be removed: %s", e.getMessage());
    }
  }
}
