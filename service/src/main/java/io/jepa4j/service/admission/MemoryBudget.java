package io.jepa4j.service.admission;

import static io.jepa4j.core.error.Jepa4jException.Kind.TOO_LARGE;
import static io.jepa4j.core.error.Jepa4jException.Kind.UNAVAILABLE;

import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.inference.engine.HeapReservation;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;

/**
 * The heap that all requests together may take to be parsed, decoded and answered.
 *
 * <p>A reader learns its need bit by bit, so two that each held half of one pool could wait for
 * each other for ever. Therefore only a fifth of the budget is a shared pool. The rest belongs to
 * one reservation at a time, which moves there when the pool has no room for it, and never waits
 * again. Whoever waits is thus behind somebody who will finish, and they move up in order.
 *
 * <p>That one reservation may also borrow what is free of the {@link ByteBudget}.
 */
public final class MemoryBudget {
  /** Reservations up to this size may overdraw the pool by a quarter, and so seldom wait. */
  private static final int SMALL_BYTES = 4 << 20;

  private record Waiter(Reservation reservation, long bytes, CompletableFuture<Void> granted) {}

  private final ByteBudget queue;
  private final long poolLimit;
  private final long exclusiveLimit;
  private final List<Waiter> waiters = new ArrayList<>();
  private long pooled;
  private @Nullable Reservation exclusive;

  public MemoryBudget(long limit, ByteBudget queue) {
    this.queue = queue;
    poolLimit = limit / 5;
    exclusiveLimit = limit - poolLimit;
  }

  public synchronized long used() {
    return pooled + (exclusive == null ? 0 : exclusive.held);
  }

  public synchronized int waiting() {
    return waiters.size();
  }

  /**
   * What one step of a request holds. It can be used again after it has been closed. Whoever holds
   * one must not wait for another.
   */
  public final class Reservation implements HeapReservation {
    private final ByteBudget.Share request;
    private ByteBudget.Share loan = queue.new Share();
    private long held;
    private boolean abandoned;

    /** Makes one for the request that has this share of the queued bytes. */
    public Reservation(ByteBudget.Share request) {
      this.request = request;
    }

    /** Completes once there is room, and fails at once if there never will be. */
    public CompletableFuture<Void> request(long bytes) {
      Waiter waiter = new Waiter(this, bytes, new CompletableFuture<>());
      synchronized (MemoryBudget.this) {
        long limit = exclusiveLimit + queue.roomBeside(request);
        if (abandoned) {
          waiter.granted().completeExceptionally(UNAVAILABLE.because("the request has ended."));
        } else if (bytes > limit - held) {
          waiter.granted().completeExceptionally(neverFits(held + (double) bytes, limit));
        } else if (!tryGrant(waiter, Runnable::run)) {
          waiters.add(waiter);
        }
      }
      return waiter.granted();
    }

    @Override
    public void add(long bytes) {
      try {
        request(bytes).join();
      } catch (CompletionException e) {
        throw e.getCause() instanceof Jepa4jException refusal ? refusal : e;
      }
    }

    /** Ends any wait, and refuses all further bytes. What is held stays so until it is closed. */
    public void abandon() {
      List<Waiter> own;
      synchronized (MemoryBudget.this) {
        abandoned = true;
        own = waiters.stream().filter(waiter -> waiter.reservation() == this).toList();
        waiters.removeAll(own);
      }
      for (Waiter waiter : own) {
        waiter.granted().completeExceptionally(UNAVAILABLE.because("the request has ended."));
      }
    }

    @Override
    public void close() {
      // Those who were waiting go on outside the lock.
      List<Runnable> wakeUps = new ArrayList<>();
      synchronized (MemoryBudget.this) {
        if (exclusive == this) {
          exclusive = null;
          loan.close();
          loan = queue.new Share();
        } else {
          pooled -= held;
        }
        held = 0;
        waiters.removeIf(waiter -> tryGrant(waiter, wakeUps::add));
        // Those who have moved out of the pool may have left room for others before them.
        waiters.removeIf(waiter -> tryGrant(waiter, wakeUps::add));
      }
      wakeUps.forEach(Runnable::run);
    }
  }

  /** False if the waiter has to go on waiting. Otherwise, {@code wake} is handed its outcome. */
  private boolean tryGrant(Waiter waiter, Executor wake) {
    Reservation own = waiter.reservation();
    long total = own.held + waiter.bytes();
    long room = poolLimit + (total <= SMALL_BYTES ? poolLimit / 4 : 0) - pooled;
    if (exclusive != own && waiter.bytes() <= Math.max(0, room)) {
      pooled += waiter.bytes();
    } else if (exclusive == null || exclusive == own) {
      pooled -= exclusive == null ? own.held : 0;
      exclusive = own;
      try {
        if (total > exclusiveLimit) {
          own.loan.add(total - Math.max(own.held, exclusiveLimit));
        }
      } catch (Jepa4jException busy) {
        wake.execute(() -> waiter.granted().completeExceptionally(busy));
        return true;
      }
    } else {
      return false;
    }
    own.held = total;
    wake.execute(() -> waiter.granted().complete(null));
    return true;
  }

  private static Jepa4jException neverFits(double needed, long limit) {
    return TOO_LARGE.because(
        "this needs at least %,.0f bytes of memory, and the limit is %,d. Send something smaller,"
            + " or raise the heap (JAVA_OPTS=-Xmx…), and with it --max-decoded-bytes.",
        needed, limit);
  }
}
