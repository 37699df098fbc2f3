package io.jepa4j.inference.engine;

/** The heap that one input takes while it is decoded, as part of a caller's budget. */
public interface HeapReservation extends AutoCloseable {
  /** For callers that keep no budget. */
  HeapReservation UNLIMITED = bytes -> {};

  /** Counts more bytes, before they are taken. It may wait for room, or throw to refuse them. */
  void add(long bytes);

  /** Gives all of it back. */
  @Override
  default void close() {}
}
