package io.jepa4j.inference.engine;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Collections;
import java.util.List;
import org.junit.jupiter.api.Test;

@SuppressWarnings("JdkObsolete")
class FairExecutorTest {
  private final StringBuffer order = new StringBuffer();
  private final FairExecutor turns = new FairExecutor(1, Threads.daemons("test"));

  @Test
  void aLoneTaskDoesNotWaitForALargeCall() {
    assertThat(orderOf("L".repeat(100), "a")).startsWith("La");
  }

  @Test
  void aLargeCallGetsHalfOfTheTurnsHoweverManyComeAfterIt() {
    assertThat(orderOf("LLL", "a", "b", "c", "d", "e")).isEqualTo("LaLbLcde");
  }

  @Test
  void nothingIsTakenOnceClosed() {
    turns.close();
    assertThat(turns.offer(List.of(() -> order.append("late")))).isFalse();
  }

  private String orderOf(String... calls) {
    synchronized (turns) { // No turn is given until all have arrived.
      for (String call : calls) {
        turns.offer(Collections.nCopies(call.length(), () -> order.append(call.charAt(0))));
      }
    }
    turns.close();
    return order.toString();
  }
}
