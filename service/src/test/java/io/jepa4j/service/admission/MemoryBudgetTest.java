package io.jepa4j.service.admission;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.jepa4j.core.error.Jepa4jException;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

class MemoryBudgetTest {
  private static final long MIB = 1 << 20;

  private final ByteBudget queue = new ByteBudget(50 * MIB);
  // 20 are shared, 80 belong to one reservation, and that one may borrow the queue's 50.
  private final MemoryBudget budget = new MemoryBudget(100 * MIB, queue);

  @Test
  void whatCanNeverFitIsTooLargeAtOnceEvenWhileOthersHoldEverything() {
    reservation().add(130 * MIB);
    MemoryBudget.Reservation late = reservation();
    late.add(MIB);
    for (long bytes : new long[] {129 * MIB + 1, Long.MAX_VALUE}) {
      assertRefused(Jepa4jException.Kind.TOO_LARGE, () -> late.add(bytes));
    }
  }

  @Test
  void whatFitsLaterWaitsInOrderAndSmallOnesPass() {
    MemoryBudget.Reservation first = reservation();
    MemoryBudget.Reservation second = reservation();
    first.add(60 * MIB);
    CompletableFuture<Void> secondGranted = second.request(60 * MIB);
    CompletableFuture<Void> thirdGranted = reservation().request(30 * MIB);
    reservation().add(20 * MIB);
    assertThat(reservation().request(MIB)).isCompleted();
    assertThat(secondGranted).isNotDone();

    first.close();
    assertThat(secondGranted).isCompleted();
    assertThat(thirdGranted).isNotDone();
    second.close();
    assertThat(thirdGranted).isCompleted();
  }

  @Test
  void aRequestsOwnBodyMakesItTooLargeAndAnothersMakesTheServiceBusy() {
    ByteBudget.Share upload = queue.new Share();
    upload.add(40 * MIB);
    assertRefused(
        Jepa4jException.Kind.TOO_LARGE, () -> budget.new Reservation(upload).add(91 * MIB));
    try (MemoryBudget.Reservation other = reservation()) {
      assertRefused(Jepa4jException.Kind.BUSY, () -> other.add(91 * MIB));
      other.add(90 * MIB);
      assertThat(queue.used()).isEqualTo(50 * MIB);
    }
    assertThat(queue.used()).isEqualTo(40 * MIB);
  }

  @Test
  void aWaitEndsWithItsRequest() {
    reservation().add(80 * MIB);
    MemoryBudget.Reservation waiting = reservation();
    CompletableFuture<Void> granted = waiting.request(30 * MIB);
    waiting.abandon();
    assertThat(granted).isCompletedExceptionally();
    assertThat(budget.waiting()).isZero();
    assertRefused(Jepa4jException.Kind.UNAVAILABLE, () -> waiting.add(1));
  }

  @Test
  @Timeout(60)
  void readersThatGrowBitByBitAllFinishWithinTheBudget() throws Exception {
    AtomicLong taken = new AtomicLong();
    List<Callable<Void>> readers = new ArrayList<>();
    for (int seed = 0; seed < 400; seed++) {
      Random random = new Random(seed);
      readers.add(
          () -> {
            try (MemoryBudget.Reservation own = reservation()) {
              int steps = random.nextInt(81);
              for (int step = 0; step < steps; step++) {
                own.add(MIB);
                assertThat(taken.incrementAndGet()).isLessThanOrEqualTo(105);
                LockSupport.parkNanos(1000);
              }
              taken.addAndGet(-steps);
            }
            return null;
          });
    }
    ExecutorService threads = Executors.newFixedThreadPool(16);
    for (Future<Void> reader : threads.invokeAll(readers)) {
      reader.get();
    }
    threads.shutdown();
    assertThat(budget.used()).isZero();
  }

  private MemoryBudget.Reservation reservation() {
    return budget.new Reservation(queue.new Share());
  }

  private static void assertRefused(Jepa4jException.Kind kind, Runnable step) {
    assertThatThrownBy(step::run)
        .isInstanceOfSatisfying(Jepa4jException.class, e -> assertThat(e.kind()).isEqualTo(kind));
  }
}
