package io.jepa4j.service.admission;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.time.Duration;
import java.util.concurrent.Semaphore;
import org.junit.jupiter.api.Test;

class ParserPoolTest {
  @Test
  void threadsThatStayBehindRefuseMore() {
    ParserPool parsers = new ParserPool(Duration.ZERO);
    Semaphore stuck = new Semaphore(0);
    try {
      assertThatThrownBy(
              () -> {
                for (int i = 0; i < 10_000; i++) {
                  parsers.execute(stuck::acquireUninterruptibly);
                }
              })
          .hasMessageContaining("Try again shortly");
    } finally {
      stuck.release(10_000);
      parsers.close();
    }
  }
}
