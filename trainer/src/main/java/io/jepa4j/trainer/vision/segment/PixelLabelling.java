package io.jepa4j.trainer.vision.segment;

import static io.jepa4j.core.error.Jepa4jException.Kind.INVALID;

import io.jepa4j.core.bundle.Checkpoint;
import io.jepa4j.core.image.ClassMap;
import io.jepa4j.core.network.Head;
import io.jepa4j.core.network.Legend;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.core.vision.ConvolutionSegmenter;
import io.jepa4j.core.vision.DecoderSegmenter;
import io.jepa4j.core.vision.ImagePreprocessing;
import io.jepa4j.core.vision.Segmenter;
import io.jepa4j.core.vision.image.ImageEncoder;
import io.jepa4j.core.vision.image.Picture;
import io.jepa4j.inference.model.Query;
import io.jepa4j.inference.model.Segmentation;
import io.jepa4j.trainer.data.Holdout;
import io.jepa4j.trainer.evaluate.Confusion;
import io.jepa4j.trainer.evaluate.HeadScorer;
import io.jepa4j.trainer.evaluate.TestSet;
import io.jepa4j.trainer.fit.Task;
import io.jepa4j.trainer.recipe.Recipe;
import io.jepa4j.trainer.report.FitReport;
import io.jepa4j.trainer.vision.data.ColourJitter;
import io.jepa4j.trainer.vision.data.Warp;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.random.RandomGenerator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Images with a class for each pixel. The encoder sees the whole image, stretched, so that no edge
 * is cut off.
 */
public final class PixelLabelling implements Task {
  private static final int LAYERS = 4;

  private final Recipe recipe;
  private final Checkpoint model;
  private final Legend legend;
  private final Holdout<MaskSet> data;

  /** Without validation data, some is split from the training data. */
  public PixelLabelling(
      Recipe recipe, Checkpoint model, Legend legend, MaskSet given, Optional<MaskSet> validation) {
    this.recipe = recipe;
    this.model = model;
    this.legend = legend;
    data =
        Holdout.of(
            given,
            validation,
            Collections.nCopies(given.files().images().size(), ""),
            MaskSet::select,
            recipe);
  }

  @Override
  public Head.Spec head() {
    int depth = model.architecture().encoder().transformer().depth();
    List<Integer> evenlySpaced =
        IntStream.rangeClosed(1, LAYERS)
            .map(i -> i * depth / LAYERS - 1)
            .filter(block -> block >= 0)
            .distinct()
            .boxed()
            .toList();
    return switch (recipe.head().type()) {
      case CONVOLUTION -> new ConvolutionSegmenter.Spec(legend);
      case DECODER -> new DecoderSegmenter.Spec(evenlySpaced, recipe.head().width(), legend);
      default ->
          throw INVALID.because(
              "head.type is not one that segments. Choose decoder or convolution.");
    };
  }

  @Override
  public Holdout<Split> splits() {
    return data.map(
        part -> new Split(part.files().images(), (index, random) -> example(part, index, random)));
  }

  @Override
  public double quality(Confusion confusion) {
    return confusion.meanIou();
  }

  @Override
  public TestSet validation() {
    return new MaskTestSet(unused -> data.validation());
  }

  /** The truth, then the prediction. */
  @Override
  public List<byte[]> illustrate(HeadScorer scorer, int index) {
    MaskSet.Pair pair =
        data.validation().read(index, ImagePreprocessing.of(model.preprocessing()).decoder());
    Picture small = pair.picture().scaledTo(FitReport.PICTURE_SIDE);
    Segmentation answer =
        scorer
            .model()
            .run(data.validation().files().images().get(index), Query.segmentation(scorer.head()));
    return Stream.of(pair.truth(), answer.render(small.width(), small.height()).map())
        .map(map -> ImageEncoder.jpeg(map.over(small, legend.palette())))
        .toList();
  }

  private Example example(MaskSet part, int index, @Nullable RandomGenerator random) {
    ImagePreprocessing preprocessing = ImagePreprocessing.of(model.preprocessing()).uncropped();
    int width = preprocessing.width();
    int height = preprocessing.height();
    MaskSet.Pair pair = part.read(index, preprocessing.decoder());
    Warp warp = random == null ? Warp.NONE : Warp.draw(recipe.augment(), random);
    Picture picture =
        random == null
            ? preprocessing.fit(pair.picture())
            : warp.apply(pair.picture(), width, height);
    if (random != null) {
      ColourJitter.draw(recipe.augment(), random).applyInPlace(picture);
    }
    Tensor target = warp.apply(pair.truth(), Segmenter.half(width), Segmenter.half(height));
    for (int i = 0; i < target.data().length; i++) {
      target.data()[i] = target.data()[i] == ClassMap.IGNORED ? -1 : target.data()[i];
    }
    return new Example(Tensor.stack(List.of(preprocessing.standardize(picture))), target);
  }
}
