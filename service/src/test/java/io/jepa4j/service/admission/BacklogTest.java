package io.jepa4j.service.admission;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class BacklogTest {
  private long seconds;
  private final Backlog backlog =
      new Backlog(Duration.ofSeconds(10), () -> Duration.ofSeconds(seconds).toNanos());

  private int admitted(int arrivals) {
    return (int) IntStream.range(0, arrivals).filter(i -> backlog.tryEnter()).count();
  }

  @Test
  void aBurstIsLetInUntilItHasStoodForThePeriod() {
    seconds = 1000;
    assertThat(admitted(5000)).isEqualTo(5000);
    seconds += 10;
    assertThat(admitted(1)).isOne();
    seconds += 1;
    assertThat(admitted(1)).isZero();
  }

  @Test
  void aFewSlowRequestsKeepNobodyOut() {
    admitted(Backlog.ALWAYS_ADMITTED - 1);
    seconds += 3600;
    assertThat(admitted(1)).isOne();
  }

  @Test
  void atFiveTimesCapacityTheQueueSettlesAtOnePeriodsWork() {
    int waiting = 0;
    for (; seconds < 200; seconds++) {
      waiting += admitted(5 * 20);
      IntStream.range(0, 20).forEach(i -> backlog.leave());
      waiting -= 20;
      assertThat(waiting).isPositive();
    }
    assertThat(waiting).isBetween(9 * 20, 10 * 20);
  }
}
