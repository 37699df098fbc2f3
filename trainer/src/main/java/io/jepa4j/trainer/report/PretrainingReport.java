package io.jepa4j.trainer.report;

import com.fasterxml.jackson.databind.JsonNode;
import io.jepa4j.core.bundle.Card;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;

/** The report of a pretraining run. */
public final class PretrainingReport {
  private PretrainingReport() {}

  public static String render(
      Card card,
      List<JsonNode> metrics,
      List<String> findings,
      Consumer<Page> samples,
      List<String> skipped,
      String recipe) {
    Page page = new Page("Pretraining report").paragraph(card.description()).warnings(findings);
    Map<String, Object> facts = new LinkedHashMap<>(card.provenance());
    facts.remove("recipe");
    page.table(
            List.of(
                facts.keySet().stream().map(name -> name.replace('_', ' ')).toList(),
                facts.values().stream().map(String::valueOf).toList()))
        .heading("Curves")
        .paragraph(
            "The loss of a JEPA says little about its quality. Spread and effective rank should"
                + " stay well above 0 and 1; to measure what was learned, run the evaluate command"
                + " on labelled data.")
        .charts(Chart.all(metrics));
    samples.accept(page);
    return page.unreadable(skipped).heading("Recipe").code(recipe).html();
  }
}
