package io.jepa4j.core.logs;

import io.jepa4j.core.error.Checks;
import io.jepa4j.core.tensor.Tensor;
import java.util.Arrays;
import java.util.BitSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * The windows of all the lines of a log. Logs repeat themselves, so each distinct window is kept,
 * and later encoded, just once.
 *
 * <p>Routine lines appear in no other line's window, and their own is empty.
 */
public final class Windows {
  /** The numbers that describe one event: its hashed features, padded with -1, and its count. */
  public static final int NUMBERS = 25;

  /** Counts are position apart as 1, 2, 3, 4, 5 to 8, and more. */
  public static final int COUNTS = EventWindow.COUNTS;

  private static final int NONE = -1;

  private static final int NOTHING = 0;
  private static final int END = 1;

  /**
   * The form of a window.
   *
   * @param before how many distinct events of a line's history it holds
   * @param after how many of the following events
   * @param vocabulary the number of values that features are hashed to
   */
  public record Shape(int before, int after, int vocabulary) {
    public Shape {
      Checks.range("logs.window", before, 1, 64);
      Checks.range("logs.ahead", after, 0, 16);
      Checks.range("logs.vocabulary", vocabulary, 64, 1 << 20);
    }

    public int events() {
      return before + 1 + after;
    }
  }

  /** Receives a window, and the record that its surprise is reported for. */
  public interface ScoredWindow {
    void accept(int window, int record);
  }

  private final Log log;
  private final Shape shape;
  private final Numbering<EventWindow> distinct = new Numbering<>();
  private final Ints counts = new Ints();
  private final int[] ofRecord;
  private final int[] ofEnd;
  private final BitSet routine = new BitSet();
  private final float[][] features;

  public Windows(Log log, Shape shape) {
    this.log = log;
    this.shape = shape;
    List<Event> events = log.events();
    features = events.stream().map(this::hashed).toArray(float[][]::new);
    IntStream.range(END + 1, events.size())
        .filter(event -> log.grammar().isRoutine(events.get(event)))
        .forEach(routine::set);
    ofRecord = new int[log.size()];
    ofEnd = new int[log.streams().size()];
    for (int stream = 0; stream < ofEnd.length; stream++) {
      slideOver(stream);
    }
  }

  public Log log() {
    return log;
  }

  public Shape shape() {
    return shape;
  }

  /** The number of distinct windows. */
  public int size() {
    return counts.size();
  }

  /** How often a window occurs. */
  public int count(int window) {
    return counts.get(window);
  }

  public int ofRecord(int record) {
    return ofRecord[record];
  }

  /**
   * Passes on each window whose line can be surprising, which routine lines cannot. The window of a
   * stream's end is reported for its last line that is not routine.
   */
  public void forEachScored(ScoredWindow action) {
    for (int stream = 0; stream < ofEnd.length; stream++) {
      int last = NONE;
      for (int record : log.streams().records(stream)) {
        if (!isRoutine(ofRecord[record])) {
          action.accept(ofRecord[record], record);
          last = record;
        }
      }
      if (ofEnd[stream] != NONE) {
        action.accept(ofEnd[stream], last);
      }
    }
  }

  public boolean isEnd(int window) {
    return eventNumber(window, 0) == END;
  }

  public boolean isRoutine(int window) {
    return routine.get(eventNumber(window, 0));
  }

  /** The event so many places from a window's own line, or null where the stream has none. */
  public @Nullable Event event(int window, int offset) {
    int event =
        offset > shape.after || offset < -shape.before ? NOTHING : eventNumber(window, offset);
    return event <= END ? null : log.events().get(event);
  }

  /** A number that windows share if they step from the same event to the same event. */
  public long transition(int window) {
    return (long) eventNumber(window, -1) * features.length + eventNumber(window, 0);
  }

  /** The encoder's input: [events, {@link #NUMBERS}]. */
  public Tensor tensor(int window) {
    EventWindow events = distinct.things().get(window);
    float[] numbers = new float[events.size() * NUMBERS];
    for (int i = 0; i < events.size(); i++) {
      System.arraycopy(features[events.event(i)], 0, numbers, i * NUMBERS, NUMBERS - 1);
      numbers[(i + 1) * NUMBERS - 1] = events.countClass(i);
    }
    return Tensor.of(numbers, events.size(), NUMBERS);
  }

  private int eventNumber(int window, int offset) {
    return distinct.things().get(window).event(shape.before + offset);
  }

  private float[] hashed(Event event) {
    float[] numbers = new float[NUMBERS - 1];
    Arrays.fill(numbers, -1);
    List<String> words = event.features();
    for (int i = 0; i < Math.min(numbers.length, words.size()); i++) {
      numbers[i] = ((words.get(i).hashCode() * 0x9E3779B1) >>> 8) % shape.vocabulary;
    }
    return numbers;
  }

  private void slideOver(int stream) {
    int[] records = log.streams().records(stream);
    int[] sequence =
        Arrays.stream(records).map(log::eventNumber).filter(event -> !routine.get(event)).toArray();
    Map<Integer, Integer> history = new LinkedHashMap<>();
    int position = 0;
    for (int record : records) {
      int event = log.eventNumber(record);
      if (routine.get(event)) {
        ofRecord[record] = add(Map.of(), event, sequence, sequence.length);
        continue;
      }
      ofRecord[record] = add(history, event, sequence, ++position);
      history.put(event, 1 + Objects.requireNonNullElse(history.remove(event), 0));
      if (history.size() > shape.before) {
        history.remove(history.keySet().iterator().next());
      }
    }
    ofEnd[stream] =
        position > 0 && log.streams().hasEnded(stream)
            ? add(history, END, sequence, position)
            : NONE;
  }

  private int add(Map<Integer, Integer> history, int event, int[] sequence, int next) {
    int[] codes = new int[shape.events()];
    int at = shape.before - history.size();
    for (Map.Entry<Integer, Integer> earlier : history.entrySet()) {
      codes[at++] = EventWindow.code(earlier.getKey(), earlier.getValue());
    }
    codes[at++] = EventWindow.code(event, 1);
    for (int i = next; i < sequence.length && at < codes.length; i++) {
      codes[at++] = EventWindow.code(sequence[i], 1);
    }
    int window = distinct.of(new EventWindow(codes));
    if (window == counts.size()) {
      counts.add(0);
    }
    counts.set(window, counts.get(window) + 1);
    return window;
  }
}
