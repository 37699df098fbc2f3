package io.jepa4j.service.store;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.time.Duration;
import java.util.concurrent.CompletionService;
import java.util.concurrent.ExecutorCompletionService;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

class NameLocksTest {
  @Test
  @Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
  void aLongMigrationKeepsOnlyAFewCallersWaitingAndHoldsUpNoOtherCollection() throws Exception {
    NameLocks locks = new NameLocks(Duration.ofMillis(10));
    CompletionService<Boolean> callers =
        new ExecutorCompletionService<>(task -> new Thread(task).start());
    try (var unused = locks.lock("migrating")) {
      for (int i = 0; i <= NameLocks.MAX_LONG_WAITS; i++) {
        var unusedResult = callers.submit(() -> locks.lock("migrating").close(), true);
      }
      assertThatThrownBy(callers.take()::get)
          .hasMessageContaining("still being opened or migrated");
      locks.lock("other").close();
      assertThat(callers.poll()).isNull();
    }
    for (int i = 0; i < NameLocks.MAX_LONG_WAITS; i++) {
      assertThat(callers.take().get()).isTrue();
    }
  }
}
