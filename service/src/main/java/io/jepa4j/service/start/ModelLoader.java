package io.jepa4j.service.start;

import static io.jepa4j.core.error.Jepa4jException.Kind.INVALID;
import static java.util.Objects.requireNonNull;

import io.jepa4j.core.bundle.Bundle;
import io.jepa4j.core.bundle.Manifest;
import io.jepa4j.core.device.Device;
import io.jepa4j.export.progress.Progress;
import io.jepa4j.export.source.ModelSource;
import io.jepa4j.export.source.Starters;
import io.jepa4j.inference.model.Model;
import io.jepa4j.inference.model.ModelOptions;
import io.jepa4j.inference.runtime.Session;
import io.jepa4j.service.model.Models;
import io.jepa4j.service.model.ServedModel;
import io.jepa4j.service.observe.Meters;
import io.jepa4j.service.reload.Reloader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jboss.logging.Logger;

/** Turns the {@code --model} options into loaded, named models. */
final class ModelLoader {
  private static final Logger LOG = Logger.getLogger(ModelLoader.class);
  private static final Pattern NAMED = Pattern.compile("([\\w.-]+)=(.+)");

  private final ServeOptions options;
  private final Models models;
  private final Reloader reloader;
  private final Meters meters;

  ModelLoader(ServeOptions options, Models models, Reloader reloader, Meters meters) {
    this.options = options;
    this.models = models;
    this.reloader = reloader;
    this.meters = meters;
  }

  void loadAll() {
    ModelOptions settings = options.modelOptions();
    // Before any download or conversion: a GPU that cannot be had should fail at once.
    Device device = Session.resolve(Device.parse(options.device));
    List<String> wanted =
        options.models.isEmpty()
            ? Starters.all().stream().map(Path::toString).toList()
            : options.models;
    for (String given : wanted) {
      Matcher named = NAMED.matcher(given);
      boolean hasName = named.matches() && !Files.exists(Path.of(given));
      String source = hasName ? named.group(2) : given;
      String name = hasName ? named.group(1) : defaultName(source);
      if (models.names().contains(name)) {
        throw INVALID.because(
            "two models are called \"%s\". Name one of them: --model NAME=%s", name, source);
      }
      ModelOptions own = settings.withDevice(device).withObserver(meters.observerOf(name));
      // What is converted into the cache never changes there.
      if (options.reloadPeriod().isPresent()
          && !source.isEmpty()
          && Bundle.existsAt(Path.of(source))) {
        reloader.serve(Path.of(source), bundle -> load(name, ModelSource.of(bundle, name), own));
      } else {
        models.add(load(name, ModelSource.find(source), own));
      }
      meters.watchQueue(name, () -> models.named(name).model().waiting());
    }
  }

  private ServedModel load(String name, ModelSource source, ModelOptions settings) {
    Bundle bundle = source.bundle(options.precision, options.stills);
    Manifest manifest = bundle.manifest();
    Model model = Progress.of("Loading " + name, () -> Model.load(bundle.folder(), settings));
    LOG.info(
        String.format(
            Locale.ROOT,
            "Loaded %s: %s, %d dimensions, %s on %s. Licence: %s. %s",
            name,
            manifest.modality(),
            model.dimension(),
            manifest.precision(),
            model.device(),
            manifest.card().licence(),
            manifest.card().description()));
    PrecisionHint.of(
            name,
            manifest.precision(),
            bundle.file(Bundle.WEIGHTS).toFile().length(),
            model.device())
        .ifPresent(LOG::info);
    return new ServedModel(name, manifest, model, Instant.now());
  }

  /** A folder's or file's own name, the run's for {@code RUN/model}, or a hub id as it is. */
  private static String defaultName(String source) {
    Path path = Path.of(source).toAbsolutePath().normalize();
    if (!Files.exists(path)) {
      return source;
    }
    boolean inRun = path.endsWith(Bundle.IN_RUN) && Files.exists(path.resolveSibling("run.json"));
    return String.valueOf((inRun ? requireNonNull(path.getParent()) : path).getFileName());
  }
}
