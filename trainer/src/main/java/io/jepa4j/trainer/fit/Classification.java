package io.jepa4j.trainer.fit;

import io.jepa4j.core.bundle.Checkpoint;
import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.image.ImageDecoder;
import io.jepa4j.core.image.Picture;
import io.jepa4j.core.input.ImagePreprocessing;
import io.jepa4j.core.layer.Transformer;
import io.jepa4j.core.network.AttentiveProbe;
import io.jepa4j.core.network.Encoder;
import io.jepa4j.core.network.Head;
import io.jepa4j.core.network.LinearProbe;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.trainer.data.ColourJitter;
import io.jepa4j.trainer.data.Warp;
import io.jepa4j.trainer.evaluate.Confusion;
import io.jepa4j.trainer.evaluate.HeadScorer;
import io.jepa4j.trainer.evaluate.HeadScores;
import io.jepa4j.trainer.labels.LabelledFiles;
import io.jepa4j.trainer.recipe.Recipe;
import io.jepa4j.trainer.report.FitReport;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/** Whole images with a label each. */
public final class Classification implements Task {
  private final Recipe recipe;
  private final Checkpoint model;
  private final Holdout<LabelledFiles> data;
  private final List<String> labels;
  private final ImageDecoder decoder = new ImageDecoder();

  /** Without validation data, some is split from the training data, class by class. */
  public Classification(
      Recipe recipe, Checkpoint model, LabelledFiles given, Optional<LabelledFiles> validation) {
    this.recipe = recipe;
    this.model = model;
    labels = LabelledFiles.classes(given.withSeveralClasses());
    data = Holdout.of(given, validation, given.labels(), LabelledFiles::select, recipe);
  }

  @Override
  public Head.Spec head() {
    Encoder.Spec encoder = model.architecture().encoder();
    return switch (recipe.head().type()) {
      case LINEAR -> new LinearProbe.Spec(encoder.poolings(), labels);
      case ATTENTIVE ->
          new AttentiveProbe.Spec(
              Transformer.Spec.of(
                  encoder.width(), 0, encoder.transformer().heads(), 2 * encoder.width()),
              List.of(),
              labels);
      default ->
          throw Jepa4jException.Kind.INVALID.because(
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
  public HeadScores score(HeadScorer scorer) {
    return scorer.classify(labels, data.validation());
  }

  @Override
  public List<Picture> illustrate(HeadScorer scorer, int index) {
    return List.of(
        decoder.decode(data.validation().files().get(index)).scaledTo(FitReport.PICTURE_SIDE));
  }

  private Example example(LabelledFiles part, int index, @Nullable RandomGenerator random) {
    ImagePreprocessing preprocessing = (ImagePreprocessing) model.preprocessing();
    Picture picture = preprocessing.fit(decoder.decode(part.files().get(index)));
    if (random != null) {
      picture =
          Warp.draw(recipe.augment(), random).apply(picture, picture.width(), picture.height());
      ColourJitter.applyInPlace(picture, recipe.augment(), random);
    }
    // A class that training lacks gets -1, which choosing the epoch passes over.
    int number = Math.max(-1, Collections.binarySearch(labels, part.labels().get(index)));
    return new Example(preprocessing.standardize(picture), Tensor.of(new float[] {number}));
  }
}
