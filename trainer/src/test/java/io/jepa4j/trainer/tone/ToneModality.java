package io.jepa4j.trainer.tone;

import com.fasterxml.jackson.annotation.JsonRootName;
import io.jepa4j.core.bundle.Manifest;
import io.jepa4j.core.device.Device;
import io.jepa4j.core.error.Checks;
import io.jepa4j.core.input.InputFolder;
import io.jepa4j.core.input.InputLimits;
import io.jepa4j.core.input.Preprocessing;
import io.jepa4j.core.network.PatchStem;
import io.jepa4j.core.storage.Content;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.core.testing.TonePreprocessing;
import io.jepa4j.core.testing.Tones;
import io.jepa4j.trainer.data.Dataset;
import io.jepa4j.trainer.data.Feed;
import io.jepa4j.trainer.data.Holdout;
import io.jepa4j.trainer.data.NamedFile;
import io.jepa4j.trainer.data.Order;
import io.jepa4j.trainer.data.Shuffle;
import io.jepa4j.trainer.data.Sources;
import io.jepa4j.trainer.data.Views;
import io.jepa4j.trainer.evaluate.Baseline;
import io.jepa4j.trainer.labels.Columns;
import io.jepa4j.trainer.labels.LabelledFiles;
import io.jepa4j.trainer.modality.Design;
import io.jepa4j.trainer.modality.Modality;
import io.jepa4j.trainer.modality.RecipeChoice;
import io.jepa4j.trainer.recipe.Recipe;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;

/** The trainer's side of the toy modality. It is all that a new modality has to bring. */
public final class ToneModality implements Modality {
  @JsonRootName("tone")
  record ToneSettings(int samples) {
    ToneSettings {
      Checks.range("tone.samples", samples, 16, Tones.SAMPLES);
    }
  }

  @Override
  public String name() {
    return Tones.MODALITY;
  }

  @Override
  public boolean recognises(Sources sources) {
    return sources.firstFiles().stream().anyMatch(ToneModality::isTone);
  }

  @Override
  public List<Class<? extends Record>> settings() {
    return List.of(ToneSettings.class);
  }

  @Override
  public RecipeChoice choose(Sources sources, Device device, Optional<Manifest> from) {
    return new RecipeChoice("tone-tiny", "the data is tones");
  }

  @Override
  public Dataset open(Sources sources, Recipe recipe) {
    return new ToneSet(list(sources.paths().get(0)));
  }

  @Override
  public Design design(Recipe recipe, Optional<Dataset> train) {
    return Design.of(
        recipe,
        new PatchStem.Spec(List.of(recipe.model().patchSize())),
        new TonePreprocessing(recipe.section(ToneSettings.class).samples()));
  }

  @Override
  public Optional<LabelledFiles> labelled(Path data, Columns columns) {
    return Optional.of(LabelledFiles.read(data, columns, ToneModality::list));
  }

  @Override
  public List<NamedFile> inputs(Path data, Columns columns) {
    return list(data).stream().map(file -> NamedFile.under(data, file)).toList();
  }

  @Override
  public Baseline baseline() {
    return new Baseline.OfInputs("samples", "the samples", "$input.flatten(1)");
  }

  private static boolean isTone(Path file) {
    return file.toString().endsWith(Tones.EXTENSION);
  }

  private static List<Path> list(Path folder) {
    return InputFolder.list(folder, ToneModality::isTone);
  }

  private record ToneSet(List<Path> files) implements Dataset {
    @Override
    public int size() {
      return files.size();
    }

    @Override
    public String digest() {
      return Integer.toString(size());
    }

    @Override
    public String caption(int index) {
      return files.get(index).toString();
    }

    @Override
    public Holdout<Dataset> split(Recipe recipe) {
      return Dataset.splitAtRandom(size(), recipe)
          .map(part -> new ToneSet(part.stream().map(files::get).toList()));
    }

    @Override
    public Views views(Feed feed) {
      Order order = new Shuffle(size(), feed.seeds());
      return new Views() {
        @Override
        public List<Tensor> batch(int index, List<Preprocessing> renderings, boolean aligned) {
          return renderings.stream().map(each -> plain(feed.own(order, index), each)).toList();
        }

        @Override
        public Tensor plain(int input, Preprocessing rendering) {
          return rendering.open(Content.of(files.get(input)), InputLimits.LOCAL).input();
        }
      };
    }
  }
}
