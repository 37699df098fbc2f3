package io.jepa4j.trainer.loop;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.jepa4j.trainer.config.Recipes;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ScheduleTest {
  private final Schedule schedule =
      new Schedule(Recipes.load("defaults", List.of("optimiser.warmup=0.2")).optimiser());

  @ParameterizedTest
  @CsvSource({"0,2e-4", "0.1,6e-4", "0.2,1e-3", "0.6,5.005e-4", "1,1e-6"})
  void theLearningRateWarmsUpAndThenFollowsACosine(double progress, double rate) {
    assertThat(schedule.learningRate(progress)).isCloseTo(rate, within(1e-9));
  }

  @Test
  void weightDecayRises() {
    assertThat(schedule.weightDecay(0.5)).isCloseTo(0.22, within(1e-9));
  }
}
