package io.jepa4j.core.logs;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.storage.Json;
import java.io.IOException;
import java.util.Comparator;
import java.util.List;
import java.util.Set;

/**
 * What has been learned about reading some logs. A model keeps it, so that new logs are read as its
 * training logs were.
 */
public final class Grammar {
  private static final int VERSION = 1;

  /** The stream key that groups lines by their source and time alone. */
  public static final String NO_KEY = "none";

  private record Stored(
      int version,
      List<HeaderFormat> layouts,
      List<Templates.Rule> templates,
      List<StreamKey> keys,
      List<Event> routine) {}

  private final HeaderParser headers;
  private final Templates templates;
  private final List<StreamKey> keys;
  private final Set<Event> routine;

  private Grammar(
      HeaderParser headers, Templates templates, List<StreamKey> keys, Set<Event> routine) {
    this.headers = headers;
    this.templates = templates;
    this.keys = keys;
    this.routine = routine;
  }

  /** Knows nothing yet. */
  public static Grammar empty() {
    return new Grammar(new HeaderParser(List.of()), new Templates(List.of()), List.of(), Set.of());
  }

  public static Grammar fromJson(byte[] json) {
    try {
      JsonNode tree = Json.MAPPER.readTree(json);
      if (tree.path("version").asInt() != VERSION) {
        throw Jepa4jException.Kind.UNKNOWN_FORMAT.because(
            "the log grammar has version %s, and this release reads %d. Upgrade jepa4j.",
            tree.path("version"), VERSION);
      }
      Stored stored = Json.MAPPER.treeToValue(tree, Stored.class);
      return new Grammar(
          new HeaderParser(stored.layouts),
          new Templates(stored.templates),
          stored.keys,
          Set.copyOf(stored.routine));
    } catch (IOException e) {
      throw Jepa4jException.Kind.UNREADABLE
          .because("the log grammar is damaged. Restore the model or train it again.")
          .from(e);
    }
  }

  public byte[] toJson() {
    return Json.write(
            new Stored(
                VERSION,
                headers.layouts(),
                templates.rules(),
                keys,
                routine.stream().sorted(Comparator.comparing(Event::toString)).toList()))
        .getBytes(UTF_8);
  }

  /** The values that tie lines into streams. A line is grouped by the first of them that it has. */
  public List<StreamKey> keys() {
    return keys;
  }

  /** Whether an event's lines are left out of the history of other lines. */
  public boolean isRoutine(Event event) {
    return routine.contains(event);
  }

  HeaderParser headers() {
    return headers;
  }

  Templates templates() {
    return templates;
  }

  Grammar withHeaders(HeaderParser other) {
    return new Grammar(other, templates, keys, routine);
  }

  Grammar withTemplates(Templates other) {
    return new Grammar(headers, other, keys, routine);
  }

  Grammar withKeys(List<StreamKey> other) {
    return new Grammar(headers, templates, other, routine);
  }

  Grammar withRoutine(Set<Event> other) {
    return new Grammar(headers, templates, keys, other);
  }
}
