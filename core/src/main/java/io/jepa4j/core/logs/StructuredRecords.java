package io.jepa4j.core.logs;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import io.jepa4j.core.storage.Json;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Reads records that name their fields: JSON objects, and logfmt's {@code key=value} pairs. */
final class StructuredRecords {
  private static final List<String> MESSAGE =
      List.of(
          "message",
          "msg",
          "@message",
          "@m",
          "@mt",
          "log",
          "body",
          "text",
          "textpayload",
          "short_message",
          "event");
  private static final List<String> TIME =
      List.of(
          "@timestamp",
          "timestamp",
          "time",
          "ts",
          "@t",
          "t",
          "asctime",
          "datetime",
          "date",
          "__realtime_timestamp");

  /**
   * Where web servers put the time. These fields stay among the values, as stored grammars expect.
   */
  private static final List<String> SERVER_TIME =
      List.of("time_iso8601", "time_local", "start_time", "startutc");

  private static final List<String> LEVEL =
      List.of(
          "level", "severity", "lvl", "levelname", "loglevel", "log.level", "severitytext", "@l");
  private static final List<String> SOURCE =
      List.of(
          "logger",
          "logger_name",
          "loggername",
          "log.logger",
          "component",
          "source",
          "module",
          "service",
          "syslog_identifier");

  private static final Pattern PAIR =
      Pattern.compile("\\G *([\\w.@-]+)=(?:\"((?:[^\"\\\\]++|\\\\.)*+)\"|(\\S*))");
  private static final int MAX_FIELDS = 64;

  private StructuredRecords() {}

  static @Nullable LogEntry parse(String text) {
    Map<String, String> fields = text.startsWith("{") ? json(text) : logfmt(text);
    return fields.isEmpty() ? null : entry(fields);
  }

  /** A structured record behind a plain header, as container runtimes and syslog pass them on. */
  static @Nullable LogEntry payload(String message) {
    int brace = message.endsWith("}") ? message.indexOf("{\"") : -1;
    Map<String, String> fields =
        brace >= 0 && brace <= 10 ? json(message.substring(brace)) : logfmt(message);
    return MESSAGE.stream().anyMatch(fields::containsKey) ? entry(fields) : null;
  }

  private static LogEntry entry(Map<String, String> fields) {
    String stamp = take(fields, TIME);
    for (String name : SERVER_TIME) {
      stamp = stamp.isEmpty() ? fields.getOrDefault(name, "") : stamp;
    }
    Timestamps.Found time = Timestamps.at(stamp, 0);
    String level = Lexicon.level(take(fields, LEVEL).strip());
    String source = take(fields, SOURCE);
    String message = LogEntry.firstLine(take(fields, MESSAGE).strip());
    List<NamedValue> values = new ArrayList<>();
    StringBuilder text = new StringBuilder(message);
    fields.forEach(
        (name, value) -> {
          if (message.isEmpty() || Lexicon.isTopic(name)) {
            text.append(' ').append(name).append('=').append(LogEntry.firstLine(value));
          } else {
            values.add(new NamedValue(name, value));
          }
        });
    return new LogEntry(
        time, level, source, text.toString().strip(), values, WebRequest.inFields(fields, message));
  }

  private static String take(Map<String, String> fields, List<String> names) {
    for (String name : names) {
      String value = fields.remove(name);
      if (value != null) {
        return value;
      }
    }
    return "";
  }

  private static Map<String, String> json(String text) {
    Map<String, String> fields = new TreeMap<>();
    try {
      flatten("", Json.MAPPER.readTree(text), fields);
    } catch (JsonProcessingException cutShortOrNotJson) {
      return Map.of();
    }
    return fields;
  }

  private static void flatten(String name, JsonNode node, Map<String, String> fields) {
    for (Map.Entry<String, JsonNode> field : node.properties()) {
      String key = Lexicon.lower(field.getKey());
      flatten(name.isEmpty() ? key : name + "." + key, field.getValue(), fields);
    }
    if (node.isArray() && MESSAGE.contains(name)) {
      fields.put(name, journalMessage(node));
    } else if (node.isValueNode()
        && !node.isNull()
        && (fields.size() < MAX_FIELDS || MESSAGE.contains(name))) {
      boolean decimal = node.isFloatingPointNumber() && Double.isFinite(node.doubleValue());
      fields.put(name, decimal ? node.decimalValue().toPlainString() : node.asText());
    }
  }

  /**
   * journald writes a message with colour codes or invalid UTF-8 as its bytes, and several messages
   * as a list.
   */
  private static String journalMessage(JsonNode list) {
    if (!list.valueStream().allMatch(JsonNode::isInt)) {
      return list.valueStream()
          .map(each -> each.isArray() ? journalMessage(each) : each.asText())
          .collect(Collectors.joining(" "));
    }
    byte[] bytes = new byte[list.size()];
    for (int i = 0; i < bytes.length; i++) {
      bytes[i] = (byte) list.get(i).intValue();
    }
    return RecordSplitter.clean(new String(bytes, UTF_8));
  }

  private static Map<String, String> logfmt(String text) {
    int equals = text.indexOf('=');
    if (equals <= 0 || text.lastIndexOf(' ', equals) >= 0) {
      return Map.of();
    }
    String line = LogEntry.firstLine(text).stripTrailing();
    Map<String, String> fields = new TreeMap<>();
    int end = 0;
    for (Matcher pair = PAIR.matcher(line); pair.find(); end = pair.end()) {
      fields.put(Lexicon.lower(pair.group(1)), pair.group(pair.group(2) == null ? 3 : 2));
    }
    return end == line.length() && fields.size() > 1 ? fields : Map.of();
  }
}
