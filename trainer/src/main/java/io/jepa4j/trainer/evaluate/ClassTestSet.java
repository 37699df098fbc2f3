package io.jepa4j.trainer.evaluate;

import static io.jepa4j.trainer.message.Messages.percent;

import io.jepa4j.core.network.Head;
import io.jepa4j.core.video.Sampling;
import io.jepa4j.inference.model.Label;
import io.jepa4j.inference.model.Query;
import io.jepa4j.trainer.data.Unreadable;
import io.jepa4j.trainer.labels.LabelledFiles;
import io.jepa4j.trainer.parallel.Ranks;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Inputs with a class each. They suit the classifiers that know some of their classes.
 *
 * @param sampling how videos are read; null is the head's own way
 */
public record ClassTestSet(LabelledFiles files, @Nullable Sampling sampling) implements TestSet {
  private static final int TOP = 5;

  @Override
  public boolean suits(Head.Spec head) {
    return head.task() == Head.Task.CLASSIFY
        && !Collections.disjoint(Set.copyOf(head.labels()), files.labels());
  }

  /** Classes that the head does not know count as wrong. */
  @Override
  public HeadScores score(HeadScorer scorer, Head.Spec head) {
    Ranks ranks = scorer.ranks();
    LabelledFiles data = files.select(ranks.shareOf(files.files().size()));
    List<String> labels =
        Stream.concat(head.labels().stream(), LabelledFiles.classes(files).stream())
            .distinct()
            .toList();
    Confusion confusion = new Confusion(labels.size());
    List<HeadScores.Case> cases = new ArrayList<>();
    AtomicInteger inTop = new AtomicInteger();
    BulkQuery.forEach(
        scorer.model(),
        data.files(),
        data.contents(),
        Query.labels(scorer.head(), sampling),
        new Unreadable(data.files().size(), scorer.maxUnreadable()),
        (index, ranked) -> {
          String truth = data.labels().get(index);
          Label best = ranked.get(0);
          confusion.add(labels.indexOf(truth), labels.indexOf(best.label()));
          int place = ranked.stream().map(Label::label).toList().indexOf(truth);
          inTop.addAndGet(place >= 0 && place < TOP ? 1 : 0);
          String words =
              "is %s, said %s (%s)".formatted(truth, best.label(), percent(best.score()));
          cases.add(new HeadScores.Case(index, place < 0 ? 0 : ranked.get(place).score(), words));
        });
    confusion.addOtherRanks(ranks);
    int count = (int) ranks.sum(cases.size())[0];
    Map<String, Double> scores = new LinkedHashMap<>();
    scores.put("top1", confusion.accuracy());
    scores.put("top5", ranks.sum(inTop.get())[0] / count);
    scores.put("commonest_class_top1", confusion.ofCommonestClass().accuracy());
    return HeadScores.of(Head.Task.CLASSIFY, labels, confusion, scores, count, cases);
  }
}
