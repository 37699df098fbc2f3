package io.jepa4j.core.logs;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import io.jepa4j.core.error.Checks;
import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.input.DecodedInput;
import io.jepa4j.core.input.InputLimits;
import io.jepa4j.core.input.Preprocessing;
import io.jepa4j.core.input.SurprisePlan;
import io.jepa4j.core.input.TextInput;
import io.jepa4j.core.network.Grid;
import io.jepa4j.core.storage.Attachment;
import io.jepa4j.core.storage.Content;
import io.jepa4j.core.storage.Json;
import io.jepa4j.core.table.TextFile;
import io.jepa4j.core.table.TextFile.Tolerance;
import io.jepa4j.core.tensor.Tensor;
import java.io.IOException;
import java.io.StringWriter;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.WeakHashMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * Turns log lines into windows of events. An input stands for its latest line, with the lines
 * before it as that line's history; its surprise is mapped over all its records.
 *
 * @param grammar a {@link Grammar}
 * @param gapSeconds the silence after which a source, or a value that may be reused, starts a new
 *     stream
 */
public record LogPreprocessing(Attachment grammar, Windows.Shape window, double gapSeconds)
    implements Preprocessing {
  private static final int MAX_CHARACTERS = 1 << 24;
  private static final int MAX_RECORDS = 50_000;
  private static final String REMEDY =
      "Send it in parts, or give the files and this model to `jepa4j cluster`.";

  /** The text, its records and their sample are alive at once, at up to two bytes a character. */
  private static final long BYTES_PER_CHARACTER = 6;

  /**
   * The fields of a record's header while formats are learned, and then its event and its window.
   */
  private static final long BYTES_PER_RECORD = 1000;

  private static final Map<Attachment, Grammar> LOADED =
      Collections.synchronizedMap(new WeakHashMap<>());

  private static final List<String> EXAMPLES =
      List.of(
          "INFO Connection accepted",
          "INFO User signed in",
          "DEBUG Reading 512 bytes",
          "WARN Read timed out",
          "ERROR Disk is full",
          "INFO Connection closed");

  public LogPreprocessing {
    Checks.range("logs.gap_seconds", gapSeconds, 0, 1e9);
  }

  public static LogPreprocessing of(Grammar grammar, Windows.Shape window, double gapSeconds) {
    return new LogPreprocessing(
        Attachment.of("grammar.json", grammar.toJson()), window, gapSeconds);
  }

  @Override
  public String modality() {
    return "logs";
  }

  @Override
  public Claim claim(byte[] start) {
    return TextFile.decodeStart(start)
        .map(text -> RecordSplitter.lookLikeLog(text) ? Claim.STRONG : Claim.WEAK)
        .orElse(Claim.NONE);
  }

  @Override
  public int[] shape() {
    return new int[] {window.events(), Windows.NUMBERS};
  }

  @Override
  public List<Attachment> attachments() {
    return List.of(grammar);
  }

  /** Reads logs as the model's own were read, but by other stream keys if any are given. */
  public Windows read(LogSource source, List<String> keys) {
    return read(source, keys, InputLimits.LOCAL);
  }

  private Windows read(LogSource source, List<String> keys, InputLimits limits) {
    Grammar known = LOADED.computeIfAbsent(grammar, stored -> Grammar.fromJson(stored.content()));
    return new Windows(
        LogParser.read(
            source, known, keys, Duration.ofMillis((long) (1000 * gapSeconds)), limits::reserve),
        window);
  }

  @Override
  public DecodedInput open(Content content, InputLimits limits) {
    TextFile text = TextInput.open(content, modality(), Tolerance.ANY_BYTES);
    limits.reserve(BYTES_PER_CHARACTER * text.measure(MAX_CHARACTERS, REMEDY).characters());
    LogSource source = LogSource.of(lines(text.read()));
    List<String> records = new ArrayList<>();
    source.read(
        record -> {
          records.add(record.text());
          if (records.size() > MAX_RECORDS) {
            throw Jepa4jException.Kind.TOO_LARGE.because(
                "the log has over %,d records. %s", MAX_RECORDS, REMEDY);
          }
        });
    limits.reserve(BYTES_PER_RECORD * records.size());
    return new Excerpt(read(source, List.of(), limits), records);
  }

  @Override
  public Tensor example(int seed) {
    String text =
        new Random(seed)
            .ints(12, 0, EXAMPLES.size())
            .mapToObj(EXAMPLES::get)
            .collect(Collectors.joining("\n"));
    Windows windows = read(LogSource.of(text), List.of(Grammar.NO_KEY));
    return windows.tensor(windows.ofRecord(9));
  }

  /** A request may list its lines, as strings or as objects. */
  private static String lines(String text) {
    if (!text.startsWith("[\"") && !text.startsWith("[{") && !text.equals("[]")) {
      return text;
    }
    StringWriter lines = new StringWriter();
    try (JsonParser list = Json.MAPPER.createParser(text);
        JsonGenerator objects =
            new JsonFactory().setRootValueSeparator("").createGenerator(lines)) {
      list.nextToken();
      while (list.nextToken() != JsonToken.END_ARRAY) {
        if (list.hasToken(JsonToken.VALUE_STRING)) {
          lines.write(list.getText());
        } else {
          objects.copyCurrentStructure(list);
          objects.flush();
        }
        lines.write('\n');
      }
      return list.nextToken() == null ? lines.toString() : text;
    } catch (IOException onlyBeginsLikeAList) {
      return text;
    }
  }

  private record Excerpt(Windows windows, List<String> records) implements DecodedInput {
    @Override
    public Tensor input() {
      return windows.tensor(windows.ofRecord(windows.log().streams().latest()));
    }

    /** Each line is predicted from its history. In a second layer, so is the end of each stream. */
    @Override
    public SurprisePlan surprisePlan(Grid grid) {
      Map<Integer, List<Integer>> cells = new TreeMap<>();
      windows.forEachScored(
          (window, record) ->
              cells
                  .computeIfAbsent(window, unused -> new ArrayList<>())
                  .add(windows.isEnd(window) ? records.size() + record : record));
      int line = windows.shape().before();
      int[] history = IntStream.range(0, line).toArray();
      return new SurprisePlan(
          List.of(records.size()),
          2,
          List.of(),
          records,
          cells.entrySet().stream()
              .map(
                  asked ->
                      new SurprisePlan.Window(
                          windows.tensor(asked.getKey()),
                          List.of(
                              new SurprisePlan.MaskPair(
                                  history,
                                  new int[] {line},
                                  token -> asked.getValue().stream().mapToInt(cell -> cell))))));
    }
  }
}
