package io.jepa4j.core.logs;

import io.jepa4j.core.error.Jepa4jException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.LongConsumer;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Reads a source into a {@link Log}: first a sample, to learn from, and then every record. */
public final class LogParser {
  /** The prefix of the name of a stream whose lines share only their source. */
  static final String SOURCE = "source=";

  private static final int MAX_PENDING = 20_000;

  /** Past this many, messages are prose rather than templates, and new ones all count as one. */
  private static final int MAX_TEMPLATES = 50_000;

  /**
   * A token of a message that waits to be mined, and a word's places in the miner and the tree of
   * templates.
   */
  private static final int BYTES_PER_TOKEN = 100;

  private static final int BYTES_PER_MINED_WORD = 450;

  private static final Pattern ROTATION = Pattern.compile("(?:[._-]\\d[\\d_:.-]*|\\.gz|\\.log)+$");

  private record Pending(int row, LogRecord record, LogEntry entry, TokenizedMessage phrase) {}

  private final LogSource source;
  private final List<String> baseNames;
  private final RecordTimes times = new RecordTimes();
  private final Ints files = new Ints();
  private final Ints lines = new Ints();
  private final Ints events = new Ints();

  /** For each record, its value for each key and then its source, as numbers in {@link #labels}. */
  private final Ints values = new Ints();

  private final Numbering<Event> eventNumbers = new Numbering<>();
  private final Numbering<String> labels = new Numbering<>();
  private final List<Pending> pending = new ArrayList<>();
  private final Set<String> requests = new HashSet<>();
  private final LongConsumer memory;
  private Grammar grammar;
  private long unreserved;

  private LogParser(LogSource source, Grammar grammar, LongConsumer memory) {
    this.memory = memory;
    this.source = source;
    this.grammar = grammar;
    baseNames =
        source.names().stream().map(name -> ROTATION.matcher(name).replaceFirst("")).toList();
    eventNumbers.of(Event.NOTHING);
    eventNumbers.of(Event.END);
  }

  /**
   * Reads logs of which nothing is known.
   *
   * @param keys the names of the values that tie lines together; empty to discover them
   * @param gap the silence after which a source, or a value that may be reused, starts a new stream
   */
  public static Log learn(LogSource source, List<String> keys, Duration gap) {
    LogParser parser = new LogParser(source, Grammar.empty(), bytes -> {});
    parser.learnFromSample(true, keys);
    Log log = parser.readAll(gap);
    return log.with(log.grammar().withRoutine(log.findRoutine()));
  }

  /**
   * Reads logs as a model's were read, but by other {@code keys} if any are given. New formats and
   * templates are still learned.
   */
  public static Log read(LogSource source, Grammar grammar, List<String> keys, Duration gap) {
    return read(source, grammar, keys, gap, bytes -> {});
  }

  /**
   * Reads logs by a model's grammar, and tells {@code memory} of the heap that new templates will
   * take.
   */
  static Log read(
      LogSource source, Grammar grammar, List<String> keys, Duration gap, LongConsumer memory) {
    LogParser parser = new LogParser(source, grammar, memory);
    parser.learnFromSample(!keys.isEmpty(), keys);
    return parser.readAll(gap);
  }

  private void learnFromSample(boolean chooseKeys, List<String> keys) {
    List<List<LogRecord>> runs = RecordSample.of(source);
    if (runs.isEmpty()) {
      throw Jepa4jException.Kind.INVALID.because(
          "there are no log lines. Give text that is not blank.");
    }
    grammar = grammar.withHeaders(grammar.headers().extended(runs));
    if (!chooseKeys) {
      return;
    }
    RecordTimes sampleTimes = new RecordTimes();
    List<LogEntry> entries = new ArrayList<>();
    for (LogRecord record : runs.stream().flatMap(List::stream).toList()) {
      LogEntry entry = parse(record);
      entries.add(entry);
      sampleTimes.add(record.file(), entry.time());
    }
    Map<List<String>, TokenizedMessage> distinct = new LinkedHashMap<>();
    entries.stream()
        .filter(entry -> entry.request() == null)
        .map(entry -> new TokenizedMessage(entry.message()))
        .forEach(phrase -> distinct.putIfAbsent(phrase.parts(), phrase));
    mine(List.copyOf(distinct.values()));
    grammar =
        grammar.withKeys(
            keys.equals(List.of(Grammar.NO_KEY))
                ? List.of()
                : keysOf(Arrays.stream(sampleTimes.order()).mapToObj(entries::get), keys));
  }

  private List<StreamKey> keysOf(Stream<LogEntry> entries, List<String> wanted) {
    Numbering<String> templates = new Numbering<>();
    KeyDiscovery discovery =
        new KeyDiscovery(
            entries
                .map(
                    entry -> {
                      TokenizedMessage phrase = new TokenizedMessage(entry.message());
                      Templates.Match match = match(entry, phrase);
                      return new KeyDiscovery.Line(
                          templates.of(match.template()), valuesOf(entry, phrase, match));
                    })
                .toList());
    return wanted.isEmpty() ? discovery.discover() : discovery.named(wanted);
  }

  private void mine(List<TokenizedMessage> phrases) {
    for (int from = 0;
        from < phrases.size() && grammar.templates().rules().size() < MAX_TEMPLATES;
        from += MAX_PENDING) {
      grammar =
          grammar.withTemplates(
              grammar
                  .templates()
                  .extended(phrases.subList(from, Math.min(phrases.size(), from + MAX_PENDING))));
    }
  }

  /**
   * Some stored grammars take a container runtime's prefix for the header, and its F for a level.
   * Their models were trained on what that leaves of a line.
   */
  private LogEntry parse(LogRecord record) {
    if (ContainerLine.prefixLength(record.text()) > 0) {
      LogEntry asStored = grammar.headers().parse(LogEntry.of(record.text()));
      if (!asStored.level().isEmpty()
          && grammar.templates().match(new TokenizedMessage(asStored.message())) != null) {
        return asStored;
      }
    }
    return grammar.headers().parse(LogEntry.of(record));
  }

  private Templates.Match match(LogEntry entry, TokenizedMessage phrase) {
    Templates.Match match = knownMatch(entry, phrase);
    return match != null ? match : new Templates.Match("<*>", phrase.parts());
  }

  /**
   * A web request is its own template. A mined one comes first, since a model whose grammar has
   * templates for such lines was trained on those.
   */
  private Templates.@Nullable Match knownMatch(LogEntry entry, TokenizedMessage phrase) {
    Templates.Match match = grammar.templates().match(phrase);
    if (match != null || entry.request() == null) {
      return match;
    }
    String template = entry.request().template();
    if (requests.size() < MAX_TEMPLATES) {
      requests.add(template);
    }
    return new Templates.Match(requests.contains(template) ? template : "<*>", phrase.parts());
  }

  private void reserve(long bytes) {
    unreserved += bytes;
    if (unreserved > 1 << 20) {
      memory.accept(unreserved);
      unreserved = 0;
    }
  }

  private static List<NamedValue> valuesOf(
      LogEntry entry, TokenizedMessage phrase, Templates.Match match) {
    List<NamedValue> values = new ArrayList<>(entry.values());
    values.addAll(phrase.values(match.pattern()));
    return values;
  }

  private Log readAll(Duration gap) {
    source.read(this::add);
    settlePending();
    int[] order = times.order();
    int[] streams = new int[order.length];
    int[] own = new int[grammar.keys().size() + 1];
    Sessionizer sessionizer = new Sessionizer(labels.things(), gap.toMillis());
    for (int row : order) {
      Arrays.setAll(own, key -> values.get(row * own.length + key));
      streams[row] = sessionizer.assign(own, times.time(row));
    }
    List<String> names = sessionizer.sessions().stream().map(session -> session.name).toList();
    return new Log(
        grammar,
        source.names(),
        files,
        lines,
        events,
        eventNumbers.things(),
        new Streams(names, streams, order));
  }

  private void add(LogRecord record) {
    int row = files.size();
    LogEntry entry = parse(record);
    files.add(record.file());
    lines.add(record.line());
    times.add(record.file(), entry.time());
    events.add(0);
    for (int key = 0; key <= grammar.keys().size(); key++) {
      values.add(Sessionizer.NO_VALUE);
    }
    Pending read = new Pending(row, record, entry, new TokenizedMessage(entry.message()));
    Templates.Match match = knownMatch(entry, read.phrase);
    if (match != null) {
      settle(read, match);
      return;
    }
    reserve((long) BYTES_PER_TOKEN * read.phrase.tokenCount());
    pending.add(read);
    if (pending.size() == MAX_PENDING) {
      settlePending();
    }
  }

  private void settlePending() {
    long words =
        pending.stream().map(read -> read.phrase.parts()).distinct().mapToLong(List::size).sum();
    reserve(BYTES_PER_MINED_WORD * words);
    mine(pending.stream().map(Pending::phrase).toList());
    pending.forEach(read -> settle(read, match(read.entry, read.phrase)));
    pending.clear();
  }

  private void settle(Pending read, Templates.Match match) {
    List<NamedValue> found = valuesOf(read.entry, read.phrase, match);
    WebRequest request = read.entry.request();
    List<NamedValue> details =
        request != null && request.template().equals(match.template())
            ? List.of(new NamedValue("status", request.status()))
            : found;
    Event event =
        new Event(match.template(), read.entry.level(), Event.detail(read.record.text(), details));
    events.set(read.row, eventNumbers.of(event));
    List<StreamKey> keys = grammar.keys();
    int at = read.row * (keys.size() + 1);
    for (StreamKey key : keys) {
      values.set(at++, valueOf(key, found));
    }
    String baseName = baseNames.get(read.record.file());
    String name = read.entry.source();
    values.set(
        at,
        labels.of(
            SOURCE
                + (name.isEmpty()
                    ? baseName
                    : baseNames.size() == 1 ? name : name + " in " + baseName)));
  }

  /** An id that has been seen is also recognised under a name that has not. */
  private int valueOf(StreamKey key, List<NamedValue> found) {
    NamedValue named = key.find(found);
    if (named != null) {
      return labels.of(key.name() + "=" + named.text());
    }
    for (NamedValue value : found) {
      if (NamedValue.isDistinctive(value.text()) && labels.has(key.name() + "=" + value.text())) {
        return labels.of(key.name() + "=" + value.text());
      }
    }
    return Sessionizer.NO_VALUE;
  }
}
