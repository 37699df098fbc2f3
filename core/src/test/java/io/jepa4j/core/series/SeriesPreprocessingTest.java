package io.jepa4j.core.series;

import static org.assertj.core.api.Assertions.assertThat;

import io.jepa4j.core.input.SurprisePlan;
import io.jepa4j.core.network.Grid;
import io.jepa4j.core.table.TextFile;
import io.jepa4j.core.tensor.Tensor;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SeriesPreprocessingTest {
  private static final List<Scale> SCALES =
      List.of(new Scale("load", 10, 2), new Scale("heat", 0, 100));

  @Test
  void stretchesACaseAndMatchesItsChannelsByName() {
    Tensor input =
        new CasePreprocessing(8, SCALES)
            .open(SeriesText.parse(TextFile.of("heat,load\n100,10\n100,18\n")))
            .input();

    assertThat(input.row(0).data()).containsExactly(0, 0, 0.5f, 1.5f, 2.5f, 3.5f, 4, 4);
    assertThat(input.row(1).data()).containsOnly(1);
  }

  @Test
  void scalesARecordingByItsTrainingDataAndAStrangerByItself() {
    SeriesWindows windows =
        new RecordingPreprocessing(8, SCALES)
            .open(SeriesText.parse(TextFile.of("wind,load,calm\n0,20,7\n50,28,7\n")));

    assertThat(windows.window(0, 2).data()).containsExactly(0, 0, 0, 0, 0, 0, -1, 1);
    assertThat(windows.window(1, 2).data()).containsExactly(0, 0, 0, 0, 0, 0, -2, 2);
    assertThat(windows.window(2, 2).data()).containsOnly(0);
  }

  @ParameterizedTest
  @ValueSource(ints = {5, 55, 56, 57, 300})
  void asksAboutEveryStepOfEveryChannel(int steps) {
    Series series = Series.of(new double[steps], new double[steps]);
    for (SeriesPreprocessing preprocessing :
        List.of(new RecordingPreprocessing(56, SCALES), new CasePreprocessing(56, SCALES))) {
      SurprisePlan plan = preprocessing.open(series).surprisePlan(Grid.of(14));

      Set<Integer> asked = new TreeSet<>();
      plan.windows()
          .flatMap(window -> window.masks().stream())
          .forEach(
              mask -> {
                assertThat(mask.visible()).isNotEmpty().doesNotContain(mask.hidden());
                Arrays.stream(mask.hidden())
                    .forEach(token -> mask.cells().apply(token).forEach(asked::add));
              });
      assertThat(asked)
          .isEqualTo(IntStream.range(0, plan.layers() * steps).boxed().collect(Collectors.toSet()));
    }
  }
}
