package io.jepa4j.service.admission;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import org.junit.jupiter.api.Test;

class ByteBudgetTest {
  private static final int MIB = 1 << 20;

  private final ByteBudget budget = new ByteBudget(8 * MIB);

  @Test
  void largeSharesStopAtTheLimitAndSmallOnesAQuarterBeyondIt() {
    ByteBudget.Share large = budget.new Share();
    large.add(8 * MIB);
    assertThatThrownBy(() -> large.add(1)).hasMessageContaining("Try again");
    budget.new Share().add(MIB);
    budget.new Share().add(MIB);
    assertThatThrownBy(() -> budget.new Share().add(1)).hasMessageContaining("Try again");
  }

  @Test
  void aReplyLargerThanTheBudgetCanBeSentButNotThreeAtOnce() {
    budget.new Share().cover(100 * MIB);
    budget.new Share().cover(100 * MIB);
    assertThatThrownBy(() -> budget.new Share().cover(2 * MIB)).hasMessageContaining("Try again");
    budget.new Share().cover(MIB);
  }

  @Test
  void workThatOutlivesItsExchangeLeaksNothing() {
    ByteBudget.Share share = budget.new Share();
    share.add(MIB);
    share.close();
    share.add(MIB);
    assertThat(budget.used()).isZero();
  }
}
