package io.jepa4j.core.logs;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import io.jepa4j.core.storage.Json;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * A line as a container runtime stores it. The runtime stamps every line that a program prints,
 * those of a stack trace too, so only what the program printed shows where a record starts.
 *
 * @param whole the line as it is in the file
 * @param printed what the program printed; the whole line if no runtime wrapped it
 * @param partial whether the runtime cut a long line here
 */
record ContainerLine(String whole, String printed, boolean partial) {
  private static final Pattern CRI =
      Pattern.compile("\\d{4}-\\d\\d-\\d\\dT[\\d:.Z+-]++ std(?:out|err) ([FP])(?: |$)");

  /**
   * What {@code docker logs} and {@code kubectl logs} put first, before a line that cannot start a
   * record.
   */
  private static final Pattern TIMESTAMP =
      Pattern.compile(
          "\\d{4}-\\d\\d-\\d\\dT[\\d:]{8}\\.\\d{9}Z (?=\\t| {4}| {2}File |Caused by: |Traceback"
              + " |[\\w.$]++(?<=Exception|Error)(?::|$))");

  /** Docker cuts lines at 16 KB, and ends only the last part with a line feed. */
  private static final int MIN_PARTIAL_LENGTH = 4096;

  static ContainerLine of(String line) {
    if (line.startsWith("{") && line.contains("\"log\"")) {
      return docker(line);
    }
    if (line.startsWith("T", 10)) {
      Matcher cri = CRI.matcher(line);
      Matcher timestamp = TIMESTAMP.matcher(line);
      if (cri.lookingAt()) {
        return new ContainerLine(line, line.substring(cri.end()), cri.group(1).equals("P"));
      }
      if (timestamp.lookingAt()) {
        return new ContainerLine(line, line.substring(timestamp.end()), false);
      }
    }
    return new ContainerLine(line, line, false);
  }

  /** The length of the prefix that containerd and CRI-O give a line, or 0. */
  static int prefixLength(String line) {
    Matcher cri = CRI.matcher(line);
    return cri.lookingAt() ? cri.end() : 0;
  }

  private static ContainerLine docker(String line) {
    try {
      JsonNode entry =
          Json.MAPPER.readTree(
              line.substring(0, Math.min(line.length(), 2 * RecordSplitter.MAX_LENGTH)));
      if (entry.path("log").isTextual()
          && (entry.has("stream") || entry.path("log").asText().endsWith("\n"))) {
        String printed = entry.path("log").asText();
        return new ContainerLine(
            line,
            printed.stripTrailing(),
            printed.length() >= MIN_PARTIAL_LENGTH && !printed.endsWith("\n"));
      }
    } catch (JsonProcessingException cutShort) {
      // It is a record as it stands.
    }
    return new ContainerLine(line, line, false);
  }
}
