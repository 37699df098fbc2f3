package io.jepa4j.trainer.report;

import com.fasterxml.jackson.databind.JsonNode;
import io.jepa4j.core.bundle.Card;
import io.jepa4j.core.network.Head;
import io.jepa4j.trainer.evaluate.HeadScores;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.List;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.stream.IntStream;

/** The report of a fitted head. */
public final class FitReport {
  /** The longer side of the pictures that a report shows. */
  public static final int PICTURE_SIDE = 240;

  private static final int SHOWN = 6;

  private FitReport() {}

  /** The functions give the file and the pictures of a validation input, by its index. */
  public static String render(
      String head,
      Card card,
      HeadScores scores,
      List<String> warnings,
      List<JsonNode> metrics,
      List<String> skipped,
      IntFunction<Path> files,
      IntFunction<List<byte[]>> pictures) {
    Page page =
        new Page("The head \"" + head + "\"")
            .paragraph(card.description())
            .warnings(warnings)
            .heading("Scores on " + scores.images() + " validation inputs")
            .paragraph(
                scores.summary()
                    + ". These inputs chose the epoch, so confirm on a test set with the evaluate"
                    + " command.")
            .table(scores.classTable());
    if (!scores.confusionTable().isEmpty()) {
      page.heading("Confusion").table(scores.confusionTable());
    }
    page.heading("Curves").charts(Chart.all(metrics));

    List<HeadScores.Case> ranked =
        scores.cases().stream()
            .sorted(Comparator.comparingDouble(HeadScores.Case::quality).reversed())
            .toList();
    int shown = Math.min(SHOWN, (ranked.size() + 1) / 2);
    String sides = scores.task() == Head.Task.SEGMENT ? " (truth left, prediction right)" : "";
    Function<HeadScores.Case, Page.Figure> figure =
        one ->
            new Page.Figure(
                files.apply(one.index()).getFileName() + ": " + one.words(),
                pictures.apply(one.index()));
    page.heading("Best" + sides).figures(ranked.subList(0, shown).stream().map(figure).toList());
    page.heading("Worst" + sides)
        .figures(
            IntStream.rangeClosed(1, shown)
                .mapToObj(back -> ranked.get(ranked.size() - back))
                .map(figure)
                .toList());
    return page.unreadable(skipped).html();
  }
}
