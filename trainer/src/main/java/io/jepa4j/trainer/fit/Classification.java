package io.jepa4j.trainer.fit;

import static io.jepa4j.core.error.Jepa4jException.Kind.INVALID;

import io.jepa4j.core.bundle.Checkpoint;
import io.jepa4j.core.layer.Transformer;
import io.jepa4j.core.network.AttentiveProbe;
import io.jepa4j.core.network.Encoder;
import io.jepa4j.core.network.Head;
import io.jepa4j.core.network.LinearProbe;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.core.video.Sampling;
import io.jepa4j.trainer.data.ExampleReader;
import io.jepa4j.trainer.data.Holdout;
import io.jepa4j.trainer.evaluate.ClassTestSet;
import io.jepa4j.trainer.evaluate.Confusion;
import io.jepa4j.trainer.evaluate.HeadScorer;
import io.jepa4j.trainer.evaluate.TestSet;
import io.jepa4j.trainer.labels.LabelledFiles;
import io.jepa4j.trainer.modality.Modalities;
import io.jepa4j.trainer.recipe.HeadSettings;
import io.jepa4j.trainer.recipe.Recipe;
import io.jepa4j.trainer.report.FitReport;
import java.nio.file.Path;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/** Whole inputs with a label each. */
final class Classification implements Task {
  private final Recipe recipe;
  private final Checkpoint model;
  private final Holdout<LabelledFiles> data;
  private final List<String> labels;
  private final ExampleReader served;
  private final ExampleReader learned;

  /** Without validation data, some is split from the training data, class by class. */
  Classification(
      Recipe recipe, Checkpoint model, LabelledFiles given, Optional<LabelledFiles> validation) {
    this.recipe = recipe;
    this.model = model;
    labels = LabelledFiles.classes(given.withSeveralClasses());
    data = Holdout.of(given, validation, given.labels(), LabelledFiles::select, recipe);
    served =
        Modalities.of(model.preprocessing())
            .examples(
                model.preprocessing(),
                given.files(),
                new Sampling(recipe.head().segments(), recipe.head().views()));
    // A linear head scores each segment on its own, so it learns from one at a time.
    learned =
        served.with(
            new Sampling(
                recipe.head().type() == HeadSettings.HeadType.LINEAR
                    ? 1
                    : served.sampling().segments(),
                1));
  }

  @Override
  public Head.Spec head() {
    Encoder.Spec encoder = model.architecture().encoder();
    Sampling sampling = served.sampling().equals(ExampleReader.ONCE) ? null : served.sampling();
    return switch (recipe.head().type()) {
      case LINEAR -> new LinearProbe.Spec(encoder.poolings(), labels, sampling);
      case ATTENTIVE ->
          new AttentiveProbe.Spec(
              Transformer.Spec.of(
                  encoder.width(),
                  recipe.head().depth(),
                  encoder.transformer().heads(),
                  2 * encoder.width()),
              List.of(),
              labels,
              sampling);
      default ->
          throw INVALID.because(
              "head.type is not one that classifies. Choose attentive or linear.");
    };
  }

  @Override
  public Holdout<Split> splits() {
    return data.map(
        part -> new Split(part.files(), (index, random) -> example(part, index, random)));
  }

  @Override
  public double quality(Confusion confusion) {
    return confusion.accuracy();
  }

  @Override
  public TestSet validation() {
    return new ClassTestSet(data.validation(), null);
  }

  @Override
  public List<byte[]> illustrate(HeadScorer scorer, int index) {
    return served.thumbnails(data.validation().files().get(index), FitReport.PICTURE_SIDE);
  }

  private Example example(LabelledFiles part, int index, @Nullable RandomGenerator random) {
    Path file = part.files().get(index);
    Tensor input =
        random == null
            ? learned.read(file, part.contents().get(index))
            : learned.readAltered(file, part.contents().get(index), recipe.augment(), random);
    // A class that training lacks gets -1, which choosing the epoch passes over.
    int number = Math.max(-1, Collections.binarySearch(labels, part.labels().get(index)));
    return new Example(input, Tensor.of(new float[] {number}));
  }
}
