package io.jepa4j.core.logs;

import java.util.Arrays;
import java.util.Comparator;
import java.util.Map;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * A request as an access log records it. Its method, path and status are what happened. The client,
 * the browser, the size and the query merely vary.
 *
 * @param template such as {@code GET /orders/<*> 200}
 */
record WebRequest(String template, String status) {
  private static final String METHODS = "GET|POST|PUT|DELETE|PATCH|HEAD|OPTIONS|CONNECT|TRACE";
  private static final String TARGET = "(?:/|https?://)[^\\s\"]*+";
  private static final String STATUS = "[1-5]\\d\\d";
  private static final int MAX_PATH = 200;

  private static final Pattern METHOD = Pattern.compile(METHODS);
  private static final Pattern REQUEST =
      Pattern.compile(
          "\\b(" + METHODS + ") ++\"?(" + TARGET + ")(?:[^\"]{0,200}? HTTP/[\\d.]++)?\"?");
  private static final Pattern PROSE =
      Pattern.compile("(?:^| )\\p{L}{2,}+:? ++\\p{L}{2,}+:?(?: |$)");
  private static final Pattern WORD = Pattern.compile("(?:^| )\\p{L}{2,}+:?(?: |$)");
  private static final Pattern STATUS_NEXT = Pattern.compile("[ |-]++(" + STATUS + ")(?: |$)");

  /** IIS ends a line with the status, two codes of its own and the time taken. */
  private static final Pattern STATUS_LAST = Pattern.compile(" (" + STATUS + ")(?: \\d++){3,5}$");

  private static final Pattern STATUS_ALONE = Pattern.compile("(?<= )(" + STATUS + ")(?= )");
  private static final Pattern ORIGIN_OR_QUERY = Pattern.compile("^https?://[^/]*+|[?#;].*");

  /** A part of a path that holds an id, an address or a title, but no version such as v2. */
  private static final Pattern VARIABLE =
      Pattern.compile("(?!\\p{L}++\\d$)(?:.*[\\d@%].*|(?:[^-]++-){3}.*)");

  private static final Pattern METHOD_FIELD = Pattern.compile("(?:method|verb)$");
  private static final Pattern PATH_FIELD =
      Pattern.compile("(?:path|ur[il]|stem|route|request|target|url\\.original)$");
  private static final Pattern STATUS_FIELD = Pattern.compile("(?:status|code|response)$");

  /**
   * The request that a line of text records, or null. A sentence that mentions one is no such line.
   *
   * @param message the line without its header, which may have swallowed the status
   */
  static @Nullable WebRequest inLine(String line, String message) {
    Matcher request = REQUEST.matcher(message);
    if (message.indexOf('/') < 0 || !request.find()) {
      return null;
    }
    Pattern sentence = request.group().contains(" HTTP/") ? PROSE : WORD;
    if (sentence.matcher(message).region(0, request.start()).find()) {
      return null;
    }
    Matcher next = STATUS_NEXT.matcher(message).region(request.end(), message.length());
    Matcher last = STATUS_LAST.matcher(message).region(request.end(), message.length());
    Matcher before =
        STATUS_ALONE
            .matcher(line)
            .region(0, Math.max(0, line.length() - message.length() + request.start()));
    // IIS writes no protocol, and has the port where others have the status.
    Matcher status =
        !request.group().contains(" HTTP/") && last.find() ? last : next.lookingAt() ? next : null;
    String unquotedRest = message.substring(request.end()).replaceAll("\"[^\"]*+\"", "");
    if (status == null && !WORD.matcher(unquotedRest).find() && before.find()) {
      status = before;
    }
    return status == null ? null : of("", request.group(1), request.group(2), status.group(1));
  }

  /**
   * The request that a structured record's fields describe, or null. A short message stays in
   * front.
   */
  static @Nullable WebRequest inFields(Map<String, String> fields, String message) {
    String status =
        field(fields, STATUS_FIELD, value -> value.length() == 3 && value.matches(STATUS));
    if (status.isEmpty()) {
      return null;
    }
    String method = field(fields, METHOD_FIELD, METHOD.asMatchPredicate());
    String target =
        field(fields, PATH_FIELD, value -> value.startsWith("/") || value.startsWith("http"));
    Matcher request =
        REQUEST.matcher(
            method.isEmpty() || target.isEmpty()
                ? field(fields, PATH_FIELD, value -> REQUEST.matcher(value).lookingAt())
                : method + " " + target);
    boolean fixed = message.matches("(?:\\p{L}++[ _.:]?){0,4}");
    return request.lookingAt() && (fixed || message.contains(request.group(1) + " "))
        ? of(fixed ? message : "", request.group(1), request.group(2), status)
        : null;
  }

  /**
   * The value with the shortest name that fits, so that {@code status} beats {@code
   * upstream_status}.
   */
  private static String field(Map<String, String> fields, Pattern name, Predicate<String> fits) {
    return fields.entrySet().stream()
        .filter(field -> fits.test(field.getValue()) && name.matcher(field.getKey()).find())
        .min(Comparator.comparingInt(field -> field.getKey().length()))
        .map(Map.Entry::getValue)
        .orElse("");
  }

  private static WebRequest of(String message, String method, String target, String status) {
    String path =
        ORIGIN_OR_QUERY
            .matcher(target.substring(0, Math.min(target.length(), MAX_PATH)))
            .replaceAll("");
    String route =
        Arrays.stream((path.isEmpty() ? "/" : path).split("/", -1))
            .map(part -> VARIABLE.matcher(part).matches() ? "<*>" : part)
            .collect(Collectors.joining("/"));
    return new WebRequest(String.join(" ", message, method, route, status).strip(), status);
  }
}
