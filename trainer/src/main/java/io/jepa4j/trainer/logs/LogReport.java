package io.jepa4j.trainer.logs;

import static io.jepa4j.trainer.message.Messages.format;

import io.jepa4j.trainer.message.Messages;
import io.jepa4j.trainer.report.Page;
import java.awt.geom.Rectangle2D;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.DoubleSummaryStatistics;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * The page that {@code jepa4j cluster} writes, for someone on call: what is odd comes first.
 *
 * @param clusters the largest first
 * @param omitted how many more clusters there are
 */
public record LogReport(
    String summary,
    List<Excerpt> excerpts,
    List<Dot> map,
    List<Cluster> clusters,
    int omitted,
    List<Outlier> outliers,
    List<String> problems) {
  private static final int MAP_WIDTH = 1000;
  private static final int MAP_HEIGHT = 520;
  private static final int MAP_MARGIN = 24;
  private static final int MAX_LABELS = 24;
  private static final int MAX_LABEL_LENGTH = 36;
  private static final int LABEL_HEIGHT = 12;
  private static final double LETTER_WIDTH = 6;
  private static final double GOLDEN_ANGLE = 137.508;
  private static final List<String> PLACES =
      List.of("%d events before", "Just before", "These lines", "Next");
  private static final int OWN_PLACE = 2;

  /** A record as it stands in its file. A negative cluster is none. */
  public record Line(String place, String text, int cluster, double surprise) {}

  /**
   * A stream around its most surprising line.
   *
   * @param abrupt whether the surprise is that nothing followed
   * @param alike how many other streams took the same step
   * @param worst the index of that line
   */
  public record Excerpt(
      String stream, String event, boolean abrupt, int alike, int worst, List<Line> lines) {}

  /** So many lines with one window. */
  public record Dot(double x, double y, int lines, int cluster, String event) {}

  /**
   * An event, empty for the start or the end of a stream, and the share of a cluster's lines that
   * have it.
   */
  public record Share(String event, double share) {}

  /**
   * A cluster, and what is typical of it.
   *
   * @param depth how many events back it differs from the other clusters of its message
   * @param typical the commonest events that far back (at least two), just before its lines, at
   *     them and next
   */
  public record Cluster(
      int number,
      int lines,
      double surprise,
      boolean routine,
      String template,
      int depth,
      List<List<Share>> typical,
      List<Line> examples) {}

  /** So many lines of one template are in no cluster. */
  public record Outlier(int lines, Line example) {}

  public String html() {
    Page page =
        new Page("Log clusters")
            .markup("<style>" + Page.style("logs.css") + "</style>")
            .paragraph(summary)
            .unreadable(problems);
    page.heading("Most surprising streams")
        .paragraph(
            "Surprise is how far off the model was when it predicted a line from that line's"
                + " history. Routine lines are left out.");
    IntStream.range(0, excerpts.size()).forEach(i -> page.markup(excerpt(excerpts.get(i), i == 0)));
    page.heading("Map")
        .paragraph(
            "Each dot stands for the lines that share a message, a history and a sequel. Its colour"
                + " is their cluster. Point at it to read it, and click to go there.")
        .markup(drawing());
    Map<Boolean, List<List<Cluster>>> bySplit =
        clusters.stream()
            .collect(
                Collectors.groupingBy(Cluster::template, LinkedHashMap::new, Collectors.toList()))
            .values()
            .stream()
            .collect(Collectors.partitioningBy(ofMessage -> ofMessage.size() > 1));
    addMessages(
        page, "Messages that mean more than one thing", bySplit.getOrDefault(true, List.of()));
    addMessages(page, "Messages with one cluster", bySplit.getOrDefault(false, List.of()));
    if (omitted > 0) {
      page.paragraph(omitted + " smaller clusters are only in lines.csv.");
    }
    if (!outliers.isEmpty()) {
      page.heading("In no cluster")
          .paragraph(
              "Lines unlike any cluster, by message: the most surprising first, each with its first"
                  + " line.");
      page.markup(
          outliers.stream()
              .map(outlier -> row(outlier.example, false, format("%,d×", outlier.lines)))
              .collect(Collectors.joining("", "<table class=\"lines\">", "</table>")));
    }
    return page.html();
  }

  private static void addMessages(Page page, String title, List<List<Cluster>> messages) {
    if (!messages.isEmpty()) {
      page.heading(title);
    }
    for (List<Cluster> message : messages) {
      if (message.size() > 1) {
        page.markup("<h3><code>" + Page.escape(message.get(0).template) + "</code></h3>");
      }
      message.forEach(cluster -> page.markup(cluster(cluster, message.size() > 1)));
    }
  }

  private static String excerpt(Excerpt excerpt, boolean open) {
    return format(
        "<details%s><summary><b>%.2f</b> %s %s <code>%s</code>%s</summary><table"
            + " class=\"lines\">%s</table></details>",
        open ? " open" : "",
        excerpt.lines.get(excerpt.worst).surprise,
        Page.escape(excerpt.stream),
        excerpt.abrupt ? "<i>ends after</i>" : "<i>at</i>",
        Page.escape(excerpt.event),
        excerpt.alike == 0 ? "" : format(" <i>and %,d more like it</i>", excerpt.alike),
        IntStream.range(0, excerpt.lines.size())
            .mapToObj(
                i ->
                    row(
                        excerpt.lines.get(i),
                        i == excerpt.worst,
                        link(excerpt.lines.get(i).cluster)))
            .collect(Collectors.joining()));
  }

  /** The details hold the anchor, so that a browser opens them when a link leads there. */
  private static String cluster(Cluster cluster, boolean amongOthers) {
    String about =
        amongOthers
            ? context(cluster)
            : "<code>"
                + Page.escape(cluster.template)
                + "</code>"
                + (cluster.routine ? " <i>routine</i>" : "");
    String columns =
        cluster.routine
            ? ""
            : IntStream.range(0, PLACES.size())
                .mapToObj(place -> column(cluster, place))
                .collect(Collectors.joining("", "<div class=\"context\">", "</div>"));
    return format(
        "<details><summary>%s <b>%,d %s</b> %s</summary><div id=\"c%d\">%s<p>Mean surprise %.2f."
            + " The first lines:</p><table class=\"lines\">%s</table></div></details>",
        chip(cluster.number),
        cluster.lines,
        cluster.lines == 1 ? "line" : "lines",
        about,
        cluster.number,
        columns,
        cluster.surprise,
        cluster.examples.stream().map(line -> row(line, false, "")).collect(Collectors.joining()));
  }

  private static String context(Cluster cluster) {
    return cluster.routine
        ? event(cluster.typical.get(OWN_PLACE).get(0), OWN_PLACE)
        : "<i>after</i> "
            + (cluster.depth == 1
                ? ""
                : event(cluster.typical.get(0).get(0), 0)
                    + (cluster.depth == 2 ? " → " : " → … → "))
            + event(cluster.typical.get(OWN_PLACE - 1).get(0), OWN_PLACE - 1)
            + " <i>then</i> "
            + event(cluster.typical.get(OWN_PLACE + 1).get(0), OWN_PLACE + 1);
  }

  private static String column(Cluster cluster, int place) {
    return cluster.typical.get(place).stream()
        .map(share -> format("<li><b>%.0f%%</b> %s</li>", 100 * share.share, event(share, place)))
        .collect(
            Collectors.joining(
                "",
                "<div><h4>" + format(PLACES.get(place), Math.max(2, cluster.depth)) + "</h4><ul>",
                "</ul></div>"));
  }

  private static String event(Share share, int place) {
    return share.event.isEmpty() && place != OWN_PLACE
        ? "<i>nothing</i>"
        : "<code>" + Page.escape(share.event) + "</code>";
  }

  private static String row(Line line, boolean marked, String lead) {
    return format(
        "<tr%s><td>%s</td><td>%.2f</td><td>%s</td><td><code>%s</code></td></tr>",
        marked ? " class=\"worst\"" : "",
        lead,
        line.surprise,
        Page.escape(line.place),
        Page.escape(line.text));
  }

  private String drawing() {
    DoubleSummaryStatistics x = map.stream().mapToDouble(Dot::x).summaryStatistics();
    DoubleSummaryStatistics y = map.stream().mapToDouble(Dot::y).summaryStatistics();
    return map.stream()
        .sorted(Comparator.comparingInt(dot -> -dot.lines))
        .map(
            dot ->
                format(
                    "<a href=\"#c%d\" tabindex=\"-1\"><circle cx=\"%.0f\" cy=\"%.0f\" r=\"%.1f\""
                        + " style=\"fill:%s\"><title>%s, %,d lines: %s</title></circle></a>",
                    dot.cluster,
                    scaled(dot.x, x, MAP_WIDTH),
                    scaled(dot.y, y, MAP_HEIGHT),
                    3 + Math.log(dot.lines),
                    colour(dot.cluster),
                    dot.cluster < 0 ? "No cluster" : "Cluster " + dot.cluster,
                    dot.lines,
                    Page.escape(dot.event)))
        .collect(
            Collectors.joining(
                "\n",
                format(
                    "<figure><svg viewBox=\"0 0 %d %d\" role=\"img\" aria-label=\"Map\">",
                    MAP_WIDTH, MAP_HEIGHT),
                labels(x, y) + "</svg></figure>"));
  }

  /** Names the largest dots, as far as the names have room. */
  private String labels(DoubleSummaryStatistics x, DoubleSummaryStatistics y) {
    List<Rectangle2D> taken = new ArrayList<>();
    Set<String> named = new HashSet<>();
    StringBuilder svg = new StringBuilder();
    for (Dot dot : map.stream().sorted(Comparator.comparingInt(each -> -each.lines)).toList()) {
      String name = Messages.abbreviate(dot.event, MAX_LABEL_LENGTH);
      double width = LETTER_WIDTH * name.length();
      double left =
          Math.max(0, Math.min(MAP_WIDTH - width, scaled(dot.x, x, MAP_WIDTH) - width / 2));
      double base = scaled(dot.y, y, MAP_HEIGHT) - LABEL_HEIGHT;
      Rectangle2D box = new Rectangle2D.Double(left, base, width, 1.5 * LABEL_HEIGHT);
      if (taken.size() < MAX_LABELS
          && taken.stream().noneMatch(box::intersects)
          && named.add(dot.event)) {
        taken.add(box);
        svg.append(
            format(
                "<text class=\"label\" x=\"%.0f\" y=\"%.0f\">%s</text>",
                left, base, Page.escape(name)));
      }
    }
    return svg.toString();
  }

  private static double scaled(double value, DoubleSummaryStatistics range, int size) {
    return MAP_MARGIN
        + (size - 2 * MAP_MARGIN)
            * (value - range.getMin())
            / (range.getMax() - range.getMin() + 1e-9);
  }

  private static String link(int cluster) {
    return cluster < 0 ? "" : "<a href=\"#c" + cluster + "\">" + chip(cluster) + "</a>";
  }

  private static String chip(int cluster) {
    return format(
        "<span class=\"chip\" style=\"border-color:%s\">%d</span>", colour(cluster), cluster);
  }

  private static String colour(int cluster) {
    return cluster < 0
        ? "gray"
        : format("hsl(%.0f 65%% 50%%)", (210 + cluster * GOLDEN_ANGLE) % 360);
  }
}
