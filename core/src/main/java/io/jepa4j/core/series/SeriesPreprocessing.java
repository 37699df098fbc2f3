package io.jepa4j.core.series;

import static io.jepa4j.core.error.Jepa4jException.Kind.UNSUITABLE;

import io.jepa4j.core.input.DecodedInput;
import io.jepa4j.core.input.InputLimits;
import io.jepa4j.core.input.Preprocessing;
import io.jepa4j.core.input.TextInput;
import io.jepa4j.core.storage.Content;
import io.jepa4j.core.table.TextFile;
import io.jepa4j.core.table.TextFile.Tolerance;
import io.jepa4j.core.tensor.Tensor;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;

/** Reads a time series, and standardises its channels by what was measured on the training data. */
public sealed interface SeriesPreprocessing extends Preprocessing
    permits CasePreprocessing, RecordingPreprocessing {
  String MODALITY = "series";

  /** An opened series. */
  interface Reading extends DecodedInput {
    /** As it was given, with its gaps. */
    Series series();
  }

  /** How many steps the encoder sees at once. */
  int steps();

  /** The channels that the model was trained on. */
  List<Scale> channels();

  Reading open(Series series);

  /** Refuses the preprocessing of another modality. */
  static SeriesPreprocessing of(Preprocessing preprocessing) {
    if (preprocessing instanceof SeriesPreprocessing series) {
      return series;
    }
    throw UNSUITABLE.because(
        "this works on time series, and the model's modality is %s. Choose a series model.",
        preprocessing.modality());
  }

  @Override
  default String modality() {
    return MODALITY;
  }

  @Override
  default Claim claim(byte[] start) {
    return TextFile.decodeStart(start)
        .map(text -> SeriesText.layout(TextFile.of(text)).isPresent() ? Claim.STRONG : Claim.WEAK)
        .orElse(Claim.NONE);
  }

  @Override
  default Reading open(Content content, InputLimits limits) {
    TextFile text = TextInput.open(content, MODALITY, Tolerance.NONE);
    return open(SeriesText.parse(text, SeriesLimits.ofInput(channels().size(), limits)));
  }

  /** Waves and noise, at the scale of the training data. */
  @Override
  default Tensor example(int seed) {
    Random random = new Random(seed);
    double[][] values =
        channels().stream()
            .map(
                scale -> {
                  double speed = 0.03 + 0.3 * random.nextDouble();
                  return IntStream.range(0, steps())
                      .mapToDouble(
                          step ->
                              scale.restore(
                                  Math.sin(speed * step + seed)
                                      + 0.6 * Math.sin(0.02 * step)
                                      + 0.1 * random.nextGaussian()))
                      .toArray();
                })
            .toArray(double[][]::new);
    return open(Series.of(values)).input();
  }
}
