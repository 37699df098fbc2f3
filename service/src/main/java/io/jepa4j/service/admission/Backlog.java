package io.jepa4j.service.admission;

import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.function.LongSupplier;

/**
 * Keeps a model's queue short in time, whatever the model's speed. A limit in inputs cannot: what a
 * GPU answers in a second takes a CPU ten minutes.
 *
 * <p>Any burst is let in. Once overload has lasted for a period, only as many requests may wait as
 * left in the last period, so each waits for about one.
 */
final class Backlog {
  /** So many may always wait, since a few long videos say nothing about the next small request. */
  static final int ALWAYS_ADMITTED = 32;

  private final long period;
  private final LongSupplier nanos;
  private final Queue<Long> departures = new ArrayDeque<>();
  private int waiting;
  private long overloadedSince;

  Backlog(Duration period, LongSupplier nanos) {
    this.period = period.toNanos();
    this.nanos = nanos;
  }

  /** A request that has entered must {@link #leave}. */
  synchronized boolean tryEnter() {
    long now = nanos.getAsLong();
    forgetBefore(now - period);
    if (waiting < ALWAYS_ADMITTED) {
      overloadedSince = now;
    } else if (now - overloadedSince > period && waiting >= departures.size()) {
      return false;
    }
    waiting++;
    return true;
  }

  synchronized void leave() {
    waiting--;
    departures.add(nanos.getAsLong());
  }

  private void forgetBefore(long time) {
    while (!departures.isEmpty() && departures.element() - time < 0) {
      departures.remove();
    }
  }
}
