package io.jepa4j.trainer.evaluate;

import static io.jepa4j.trainer.message.Messages.format;
import static io.jepa4j.trainer.message.Messages.percent;
import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.annotation.JsonIgnore;
import io.jepa4j.core.network.Head;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * How one head did on one set.
 *
 * @param scores the overall figures, with the baseline of always giving the commonest class
 * @param confusion [truth][predicted], in the order of {@code classes}
 */
public record HeadScores(
    Head.Task task,
    int images,
    Map<String, Double> scores,
    List<ClassScores> classes,
    long[][] confusion,
    @JsonIgnore List<Case> cases) {
  private static final int MAX_PRINTED_CLASSES = 40;

  /** One class; its support counts images or pixels. */
  public record ClassScores(
      String label, long support, double precision, double recall, double dice, double iou) {}

  /** One input: its place in the set, how well it went from 0 to 1, and that in words. */
  public record Case(int index, double quality, String words) {}

  public static HeadScores of(
      Head.Task task,
      List<String> labels,
      Confusion confusion,
      Map<String, Double> scores,
      int count,
      List<Case> cases) {
    List<ClassScores> classes =
        IntStream.range(0, labels.size())
            .mapToObj(
                i ->
                    new ClassScores(
                        labels.get(i),
                        confusion.support(i),
                        confusion.precision(i),
                        confusion.recall(i),
                        confusion.dice(i),
                        confusion.iou(i)))
            .toList();
    return new HeadScores(task, count, scores, classes, confusion.counts(), cases);
  }

  /** Such as {@code top1 93.3%, top5 100.0%}. */
  public String summary() {
    return scores.entrySet().stream()
        .map(
            score ->
                score.getKey().replace('_', ' ').replace("miou", "mIoU")
                    + " "
                    + percent(score.getValue()))
        .collect(Collectors.joining(", "));
  }

  /** The scores of each class and, for a classifier, its confusion matrix. */
  public List<List<List<String>>> tables() {
    return task == Head.Task.CLASSIFY
        ? List.of(classTable(), confusionTable())
        : List.of(classTable());
  }

  /**
   * Warns unless the head beats always giving the commonest class. A set of one class cannot tell.
   */
  public List<String> warnings(String head) {
    String key = task == Head.Task.SEGMENT ? "miou" : "top1";
    double own = requireNonNull(scores.get(key));
    double baseline = requireNonNull(scores.get("commonest_class_" + key));
    String comparison =
        format(
            "its %s is %s, and always giving the commonest class scores %s",
            key.equals("miou") ? "mIoU" : "accuracy", percent(own), percent(baseline));
    return Warnings.unlessBeaten(own > baseline || baseline == 1, head, comparison);
  }

  /** A line for above the {@link #tables}. */
  public String title(String subject) {
    return format("%s, %,d inputs: %s", subject, images, summary());
  }

  /** A header, and a row for each class that the set holds. */
  public List<List<String>> classTable() {
    boolean pixels = task == Head.Task.SEGMENT;
    List<List<String>> rows = new ArrayList<>();
    rows.add(
        List.of(
            "class",
            pixels ? "pixels" : "inputs",
            "precision",
            "recall",
            pixels ? "Dice" : "F1",
            "IoU"));
    for (ClassScores one : classes) {
      if (one.support() > 0) {
        rows.add(
            List.of(
                one.label(),
                Long.toString(one.support()),
                percent(one.precision()),
                percent(one.recall()),
                percent(one.dice()),
                percent(one.iou())));
      }
    }
    return rows.stream().map(row -> pixels ? row : row.subList(0, row.size() - 1)).toList();
  }

  /**
   * Truth down and predictions across, by their numbers; no rows where it would be too wide to
   * read.
   */
  public List<List<String>> confusionTable() {
    List<List<String>> rows = new ArrayList<>();
    if (classes.size() <= MAX_PRINTED_CLASSES) {
      rows.add(
          Stream.concat(
                  Stream.of("true \\ predicted"),
                  IntStream.range(0, classes.size()).mapToObj(Integer::toString))
              .toList());
      for (int i = 0; i < classes.size(); i++) {
        rows.add(
            Stream.concat(
                    Stream.of(i + " " + classes.get(i).label()),
                    Arrays.stream(confusion[i]).mapToObj(Long::toString))
                .toList());
      }
    }
    return rows;
  }
}
