package io.jepa4j.core.logs;

import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** A parsed log. Records are numbered in the order of their files, and keep none of their text. */
public final class Log {
  private final Grammar grammar;
  private final List<String> fileNames;
  private final Ints files;
  private final Ints lines;
  private final Ints eventOf;
  private final List<Event> events;
  private final Streams streams;

  Log(
      Grammar grammar,
      List<String> fileNames,
      Ints files,
      Ints lines,
      Ints eventOf,
      List<Event> events,
      Streams streams) {
    this.grammar = grammar;
    this.fileNames = fileNames;
    this.files = files;
    this.lines = lines;
    this.eventOf = eventOf;
    this.events = events;
    this.streams = streams;
  }

  /** The number of records. */
  public int size() {
    return files.size();
  }

  public String file(int record) {
    return fileNames.get(files.get(record));
  }

  /** The number of a record's first line in its file, counted from 1. */
  public int line(int record) {
    return lines.get(record);
  }

  public String template(int record) {
    return event(record).template();
  }

  public Event event(int record) {
    return events.get(eventOf.get(record));
  }

  public Streams streams() {
    return streams;
  }

  /** The grammar that it was read with, and whatever more was learned on the way. */
  public Grammar grammar() {
    return grammar;
  }

  /** The distinct events. The first two are {@link Event#NOTHING} and {@link Event#END}. */
  List<Event> events() {
    return events;
  }

  int eventNumber(int record) {
    return eventOf.get(record);
  }

  Log with(Grammar other) {
    return new Log(other, fileNames, files, lines, eventOf, events, streams);
  }

  Set<Event> findRoutine() {
    List<int[]> sequences =
        IntStream.range(0, streams.size())
            .mapToObj(stream -> Arrays.stream(streams.records(stream)).map(eventOf::get).toArray())
            .filter(stream -> stream.length > 1) // A lone line says nothing of order.
            .toList();
    return RoutineEventDetector.among(
            sequences, events.size(), event -> events.get(event).isAlarming())
        .stream()
        .mapToObj(events::get)
        .collect(Collectors.toUnmodifiableSet());
  }
}
