package io.jepa4j.service.admission;

import static io.jepa4j.core.error.Jepa4jException.Kind.BUSY;

import java.util.concurrent.atomic.AtomicLong;

/**
 * The bytes that all exchanges together may hold. Small ones may overdraw it by a quarter, so that
 * a few large uploads, or their stalled clients, do not lock everybody else out.
 */
public final class ByteBudget {
  private static final int SMALL_BYTES = 1 << 20;

  private final long limit;
  private final AtomicLong used = new AtomicLong();

  public ByteBudget(long limit) {
    this.limit = limit;
  }

  public long used() {
    return used.get();
  }

  /** How much would be free if this share were the only one. */
  long roomBeside(Share share) {
    synchronized (share) {
      return Math.max(0, limit - share.held);
    }
  }

  /** One exchange's part. Any thread may grow it, until it is closed. */
  public final class Share {
    private long held;
    private boolean closed;

    /** Refuses at once what {@link #add} would refuse now. */
    public synchronized void requireRoomFor(long bytes) {
      if (!fits(used.get() + bytes, held + bytes)) {
        throw busy();
      }
    }

    public synchronized void add(long bytes) {
      if (closed) {
        return;
      }
      if (!fits(used.addAndGet(bytes), held + bytes)) {
        used.addAndGet(-bytes);
        throw busy();
      }
      held += bytes;
    }

    /**
     * A reply, or a tree of JSON, takes the place of its request. A small one is never refused,
     * since it may confirm a write, and a huge one counts as half of the budget, or it could never
     * be sent.
     *
     * @return whether all of it is counted
     */
    public synchronized boolean cover(long bytes) {
      if (bytes > SMALL_BYTES) {
        add(Math.max(0, Math.min(bytes, limit / 2) - held));
      }
      return bytes <= Math.max(SMALL_BYTES, held);
    }

    public synchronized void close() {
      used.addAndGet(-held);
      held = 0;
      closed = true;
    }
  }

  private boolean fits(long all, long own) {
    return all <= limit + (own <= SMALL_BYTES ? limit / 4 : 0);
  }

  private static RuntimeException busy() {
    return BUSY.because("the service has too many bytes waiting. Try again shortly.");
  }
}
