package io.jepa4j.trainer.report;

import static io.jepa4j.trainer.message.Messages.format;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.jepa4j.core.tensor.Tensor;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.Base64;
import java.util.List;
import java.util.function.IntPredicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** An HTML page under construction. Every string that it is given stays text. */
public final class Page {
  private static final int MAX_LISTED = 200;

  private final String title;
  private final StringBuilder body = new StringBuilder();

  public Page(String title) {
    this.title = title;
    element("h1", title);
  }

  public Page heading(String text) {
    return element("h2", text);
  }

  public Page paragraph(String text) {
    return element("p", text);
  }

  public Page warnings(List<String> texts) {
    texts.forEach(text -> markup("<p class=\"warning\" role=\"alert\">" + escape(text) + "</p>"));
    return this;
  }

  public Page code(String text) {
    return element("pre", text);
  }

  /** A table whose first row is its header. */
  public Page table(List<List<String>> rows) {
    markup("<div class=\"scroll\"><table>");
    for (int i = 0; i < rows.size(); i++) {
      String cell = i == 0 ? "th" : "td";
      markup("<tr>");
      rows.get(i).forEach(text -> element(cell, text));
      markup("</tr>");
    }
    return markup("</table></div>");
  }

  /** A card with a list, whose first entry stands out. */
  public Page list(List<String> entries) {
    markup("<ul class=\"list\">");
    entries.forEach(entry -> element("li", entry));
    return markup("</ul>");
  }

  /** A paragraph in pieces, some of which are marked. */
  public Page marked(List<String> pieces, IntPredicate marks) {
    return markup(
        IntStream.range(0, pieces.size())
            .mapToObj(
                i ->
                    marks.test(i)
                        ? "<mark>" + escape(pieces.get(i)) + "</mark>"
                        : escape(pieces.get(i)))
            .collect(Collectors.joining("", "<p>", "</p>")));
  }

  /** Named points, [count, 2] from 0 to 1. */
  Page scatter(Tensor points, List<String> names) {
    markup("<figure><svg viewBox=\"0 0 900 500\" role=\"img\" aria-label=\"Map\">");
    for (int i = 0; i < names.size(); i++) {
      markup(
          format(
              "<circle cx=\"%.0f\" cy=\"%.0f\" r=\"6\"><title>%s</title></circle>",
              10 + 880 * points.data()[2 * i],
              10 + 480 * points.data()[2 * i + 1],
              escape(names.get(i))));
    }
    return markup("</svg></figure>");
  }

  /** JPEG pictures side by side, under one caption. */
  public record Figure(String caption, List<byte[]> pictures) {}

  public Page figures(List<Figure> figures) {
    return markup("<div class=\"grid\">").filledWith(figures);
  }

  /** Two to a row, for figures that are to be compared. */
  public Page pairs(List<Figure> figures) {
    return markup("<div class=\"grid pairs\">").filledWith(figures);
  }

  private Page filledWith(List<Figure> figures) {
    for (Figure figure : figures) {
      markup("<figure><div class=\"pictures\">");
      figure.pictures().forEach(this::image);
      markup("</div>").element("figcaption", figure.caption()).markup("</figure>");
    }
    return markup("</div>");
  }

  /** One JPEG picture, as wide as the page. */
  public Page picture(byte[] picture) {
    return markup("<figure><div class=\"pictures\">").image(picture).markup("</div></figure>");
  }

  /** The files that were skipped, if any were. */
  public Page unreadable(List<String> lines) {
    return lines.isEmpty()
        ? this
        : heading("Unreadable files: " + lines.size())
            .code(lines.stream().limit(MAX_LISTED).collect(Collectors.joining("\n")));
  }

  public Page charts(List<Chart> charts) {
    return markup(
        charts.stream()
            .map(Chart::svg)
            .collect(Collectors.joining("\n", "<div class=\"grid\">", "</div>")));
  }

  public String html() {
    return """
    <!doctype html>
    <html lang="en">
    <meta charset="utf-8">
    <meta name="viewport" content="width=device-width, initial-scale=1">
    <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:">
    <title>%s</title>
    <style>%s</style>
    <main>
    %s</main>
    </html>
    """
        .formatted(escape(title), style("theme.css") + style("report.css"), body);
  }

  public static String escape(String text) {
    return text.replace("&", "&amp;")
        .replace("<", "&lt;")
        .replace(">", "&gt;")
        .replace("\"", "&quot;");
  }

  private Page image(byte[] jpeg) {
    return markup(
        "<img alt=\"\" src=\"data:image/jpeg;base64,"
            + Base64.getEncoder().encodeToString(jpeg)
            + "\">");
  }

  private Page element(String tag, String text) {
    return markup("<" + tag + ">" + escape(text) + "</" + tag + ">");
  }

  public Page markup(String html) {
    body.append(html).append('\n');
    return this;
  }

  public static String style(String file) {
    try (InputStream in = requireNonNull(Page.class.getResourceAsStream(file), file)) {
      return new String(in.readAllBytes(), UTF_8);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
