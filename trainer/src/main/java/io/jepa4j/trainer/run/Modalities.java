package io.jepa4j.trainer.run;

import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.input.Preprocessing;
import io.jepa4j.trainer.cells.CellModality;
import io.jepa4j.trainer.data.Sources;
import io.jepa4j.trainer.logs.LogModality;
import io.jepa4j.trainer.modality.Modality;
import io.jepa4j.trainer.series.SeriesModality;
import io.jepa4j.trainer.text.TextModality;
import io.jepa4j.trainer.vision.ImageModality;
import java.util.List;

/** Every modality that the trainer knows. */
public final class Modalities {
  /**
   * In the order in which they are shown unknown data: nearly any file could be text, so that is
   * last.
   */
  private static final List<Modality> ALL =
      List.of(
          // Each has a line of its own.
          new ImageModality(),
          new CellModality(),
          new LogModality(),
          new SeriesModality(),
          new TextModality());

  private Modalities() {}

  public static Modality named(String name) {
    return ALL.stream()
        .filter(modality -> modality.covers(name))
        .findFirst()
        .orElseThrow(
            () ->
                Jepa4jException.Kind.INVALID.because(
                    "the modality is \"%s\". Choose from %s.",
                    name, ALL.stream().map(Modality::name).toList()));
  }

  public static Modality of(Preprocessing preprocessing) {
    return named(preprocessing.modality());
  }

  /** Data that none knows goes to the first, whose reader says what is wrong with it. */
  public static Modality recognise(Sources sources) {
    return ALL.stream()
        .filter(modality -> modality.recognises(sources))
        .findFirst()
        .orElse(ALL.get(0));
  }
}
