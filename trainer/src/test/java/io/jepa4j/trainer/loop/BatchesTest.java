package io.jepa4j.trainer.loop;

import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.trainer.torch.TorchOps;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;

class BatchesTest {
  private final BlockingQueue<Integer> made = new LinkedBlockingQueue<>();

  private final Objective<Integer> objective =
      new Objective<>() {
        @Override
        public Integer batch(int index, double progress) {
          made.add(index);
          if (index == 7) {
            throw Jepa4jException.Kind.UNREADABLE.because("batch 7 cannot be read.");
          }
          return 10 * index;
        }

        @Override
        public Loss loss(TorchOps ops, Integer batch) {
          throw new UnsupportedOperationException();
        }
      };

  @Test
  void theNextBatchIsMadeBeforeItIsAskedForAndOnlyOnce() throws InterruptedException {
    try (Batches<Integer> batches = new Batches<>(objective, true)) {
      assertThat(batches.take(3, 0)).isEqualTo(30);
      assertThat(List.of(next(), next())).containsExactly(3, 4);
      assertThat(batches.take(4, 0)).isEqualTo(40);
      assertThat(next()).isEqualTo(5);
    }
    assertThat(made).isEmpty();
  }

  @Test
  void withoutPrefetchNothingIsMadeAhead() {
    try (Batches<Integer> batches = new Batches<>(objective, false)) {
      assertThat(List.of(batches.take(0, 0), batches.take(1, 0))).containsExactly(0, 10);
    }
    assertThat(made).containsExactly(0, 1);
  }

  @Test
  void anErrorAheadIsRaisedAsItselfWhenThatBatchIsTaken() {
    try (Batches<Integer> batches = new Batches<>(objective, true)) {
      assertThat(batches.take(6, 0)).isEqualTo(60);
      assertThatThrownBy(() -> batches.take(7, 0))
          .isInstanceOf(Jepa4jException.class)
          .hasMessage("batch 7 cannot be read.");
    }
  }

  private int next() throws InterruptedException {
    return requireNonNull(made.poll(30, TimeUnit.SECONDS));
  }
}
