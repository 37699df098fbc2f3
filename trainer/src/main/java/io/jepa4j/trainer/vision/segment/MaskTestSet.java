package io.jepa4j.trainer.vision.segment;

import static io.jepa4j.trainer.message.Messages.percent;

import io.jepa4j.core.image.ClassMap;
import io.jepa4j.core.network.Head;
import io.jepa4j.core.network.Legend;
import io.jepa4j.core.vision.Segmenter;
import io.jepa4j.core.vision.image.ImageDecoder;
import io.jepa4j.inference.model.Query;
import io.jepa4j.trainer.data.Unreadable;
import io.jepa4j.trainer.evaluate.BulkQuery;
import io.jepa4j.trainer.evaluate.Confusion;
import io.jepa4j.trainer.evaluate.HeadScorer;
import io.jepa4j.trainer.evaluate.HeadScores;
import io.jepa4j.trainer.evaluate.TestSet;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;

/**
 * Images with masks, which suit every segmenter.
 *
 * @param masks reads them as the classes of a head's legend
 */
public record MaskTestSet(Function<Legend, MaskSet> masks) implements TestSet {
  /** The test set in a folder, if the folder is laid out for segmentation. */
  public static Optional<TestSet> at(Path folder, String masksName) {
    return MaskedImages.existsAt(folder, masksName)
        ? Optional.of(
            new MaskTestSet(legend -> MaskSet.of(MaskedImages.read(folder, masksName), legend)))
        : Optional.empty();
  }

  @Override
  public boolean suits(Head.Spec head) {
    return head instanceof Segmenter.Spec;
  }

  /** One confusion matrix over all pixels, at each mask's own size. */
  @Override
  public HeadScores score(HeadScorer scorer, Head.Spec head) {
    Legend legend = ((Segmenter.Spec) head).legend();
    MaskSet whole = masks.apply(legend);
    MaskSet data = whole.select(scorer.ranks().shareOf(whole.files().images().size()));
    Confusion confusion = new Confusion(legend.classes().size());
    List<HeadScores.Case> cases = new ArrayList<>();
    List<Path> images = data.files().images();
    Unreadable unreadable = new Unreadable(images.size(), scorer.maxUnreadable());
    BulkQuery.forEach(
        scorer.model(),
        images,
        Query.segmentation(scorer.head()),
        unreadable,
        (index, segmentation) -> {
          ClassMap truth =
              unreadable
                  .attempt(images.get(index), file -> data.read(index, new ImageDecoder()).truth())
                  .orElse(null);
          if (truth == null) {
            return;
          }
          byte[] predicted = segmentation.render(truth.width(), truth.height()).map().classes();
          Confusion own = new Confusion(legend.classes().size());
          for (int i = 0; i < predicted.length; i++) {
            own.add(truth.classes()[i] & 255, predicted[i] & 255);
          }
          confusion.add(own);
          cases.add(new HeadScores.Case(index, own.meanIou(), "mIoU " + percent(own.meanIou())));
        });
    confusion.addOtherRanks(scorer.ranks());
    int count = (int) scorer.ranks().sum(cases.size())[0];
    Map<String, Double> scores = new LinkedHashMap<>();
    scores.put("miou", confusion.meanIou());
    scores.put("pixel_accuracy", confusion.accuracy());
    scores.put("commonest_class_miou", confusion.ofCommonestClass().meanIou());
    return HeadScores.of(Head.Task.SEGMENT, legend.labels(), confusion, scores, count, cases);
  }
}
