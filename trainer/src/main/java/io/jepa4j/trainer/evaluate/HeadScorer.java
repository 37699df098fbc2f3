package io.jepa4j.trainer.evaluate;

import static java.util.Objects.requireNonNull;

import io.jepa4j.core.image.ClassMap;
import io.jepa4j.core.network.Head;
import io.jepa4j.core.network.Legend;
import io.jepa4j.core.video.Sampling;
import io.jepa4j.inference.model.Label;
import io.jepa4j.inference.model.Model;
import io.jepa4j.inference.model.Query;
import io.jepa4j.trainer.data.Unreadable;
import io.jepa4j.trainer.labels.LabelledFiles;
import io.jepa4j.trainer.parallel.Ranks;
import io.jepa4j.trainer.vision.segment.MaskSet;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Scores a head through the same code that serves it, so that the two cannot disagree. Each rank
 * takes a share of the files.
 */
public record HeadScorer(Model model, String head, double maxUnreadable, Ranks ranks) {
  private static final int TOP = 5;

  /** Classes that the head does not know count as wrong. A null sampling is the head's own. */
  public HeadScores classify(List<String> known, LabelledFiles whole, @Nullable Sampling sampling) {
    LabelledFiles data =
        whole.select(Arrays.stream(ranks.share(whole.files().size())).boxed().toList());
    List<String> labels =
        Stream.concat(known.stream(), LabelledFiles.classes(whole).stream()).distinct().toList();
    Map<String, Integer> numbers =
        IntStream.range(0, labels.size())
            .boxed()
            .collect(Collectors.toMap(labels::get, Function.identity()));
    Confusion confusion = new Confusion(labels.size());
    List<HeadScores.Case> cases = new ArrayList<>();
    AtomicInteger inTop = new AtomicInteger();
    BulkQuery.forEach(
        model,
        data.files(),
        data.contents(),
        Query.labels(head, sampling),
        new Unreadable(data.files().size(), maxUnreadable),
        (index, ranked) -> {
          String truth = data.labels().get(index);
          Label best = ranked.get(0);
          confusion.add(
              requireNonNull(numbers.get(truth)), requireNonNull(numbers.get(best.label())));
          if (ranked.stream().limit(TOP).anyMatch(label -> label.label().equals(truth))) {
            inTop.incrementAndGet();
          }
          double given =
              ranked.stream()
                  .filter(label -> label.label().equals(truth))
                  .mapToDouble(Label::score)
                  .sum();
          cases.add(
              new HeadScores.Case(
                  index,
                  given,
                  "is "
                      + truth
                      + ", said "
                      + best.label()
                      + " ("
                      + HeadScores.percent(best.score())
                      + ")"));
        });
    confusion.addOtherRanks(ranks);
    int count = (int) ranks.sum(cases.size())[0];
    Map<String, Double> scores = new LinkedHashMap<>();
    scores.put("top1", confusion.accuracy());
    scores.put("top5", ranks.sum(inTop.get())[0] / count);
    scores.put("commonest_class_top1", confusion.ofCommonestClass().accuracy());
    return HeadScores.of(Head.Task.CLASSIFY, labels, confusion, scores, count, cases);
  }

  /** One confusion matrix over all pixels, at each mask's own size. */
  public HeadScores segment(Legend legend, MaskSet whole) {
    MaskSet data =
        whole.select(Arrays.stream(ranks.share(whole.files().images().size())).boxed().toList());
    Confusion confusion = new Confusion(legend.classes().size());
    List<HeadScores.Case> cases = new ArrayList<>();
    List<Path> images = data.files().images();
    Unreadable unreadable = new Unreadable(images.size(), maxUnreadable);
    BulkQuery.forEach(
        model,
        images,
        Query.segmentation(head),
        unreadable,
        (index, segmentation) -> {
          ClassMap truth =
              unreadable.attempt(images.get(index), file -> data.read(index).truth()).orElse(null);
          if (truth == null) {
            return;
          }
          byte[] predicted = segmentation.render(truth.width(), truth.height()).map().classes();
          Confusion own = new Confusion(legend.classes().size());
          for (int i = 0; i < predicted.length; i++) {
            own.add(truth.classes()[i] & 255, predicted[i] & 255);
          }
          confusion.add(own);
          cases.add(
              new HeadScores.Case(
                  index, own.meanIou(), "mIoU " + HeadScores.percent(own.meanIou())));
        });
    confusion.addOtherRanks(ranks);
    int count = (int) ranks.sum(cases.size())[0];
    Map<String, Double> scores = new LinkedHashMap<>();
    scores.put("miou", confusion.meanIou());
    scores.put("pixel_accuracy", confusion.accuracy());
    scores.put("commonest_class_miou", confusion.ofCommonestClass().meanIou());
    return HeadScores.of(Head.Task.SEGMENT, legend.labels(), confusion, scores, count, cases);
  }
}
