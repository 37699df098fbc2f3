package io.jepa4j.core.testing;

import io.jepa4j.core.bundle.Card;
import io.jepa4j.core.bundle.Checkpoint;
import io.jepa4j.core.input.Preprocessing;
import io.jepa4j.core.layer.Transformer;
import io.jepa4j.core.network.Architecture;
import io.jepa4j.core.network.Encoder;
import io.jepa4j.core.network.Network;
import io.jepa4j.core.network.PatchStem;
import io.jepa4j.core.network.Positions;
import io.jepa4j.core.network.Predictor;
import io.jepa4j.core.network.Stem;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;

/** Files and a model of the toy modality. A file is a signature, then a signed byte per sample. */
public final class Tones {
  public static final String MODALITY = "tone";
  public static final String EXTENSION = ".tone";
  public static final int SAMPLES = 64;
  public static final int WIDTH = 16;
  static final int HEADER_BYTES = 6;

  private static final byte[] SIGNATURE = {(byte) 0x89, 'T', 'O', 'N', 'E', 0};

  private Tones() {}

  /** A file with a noisy sine wave of this period, in samples. */
  public static byte[] of(double period, int seed) {
    SplittableRandom random = new SplittableRandom(seed);
    double phase = random.nextDouble();
    byte[] file = Arrays.copyOf(SIGNATURE, HEADER_BYTES + SAMPLES);
    for (int i = 0; i < SAMPLES; i++) {
      file[HEADER_BYTES + i] =
          (byte) (100 * Math.sin(phase + 2 * Math.PI * i / period) + random.nextInt(-9, 10));
    }
    return file;
  }

  /** An encoder and a predictor with random weights. */
  public static Checkpoint checkpoint() {
    Preprocessing preprocessing = new TonePreprocessing(SAMPLES);
    Stem.Spec stem = new PatchStem.Spec(List.of(8));
    Transformer.Spec blocks = Transformer.Spec.of(WIDTH, 1, 2, 32);
    Positions.Spec positions =
        new Positions.Spec(Positions.Scheme.SINCOS, stem.grid(preprocessing.shape()));
    Architecture architecture =
        new Architecture(
            new Encoder.Spec(stem, positions, false, blocks),
            new Predictor.Spec(blocks, false),
            Map.of());
    return new Checkpoint(
        architecture,
        preprocessing,
        new Network(architecture, preprocessing.shape()).parameters().initial(1),
        new Card("A test model.", "Apache-2.0", Map.of(), Map.of()));
  }

  static boolean isTone(byte[] start) {
    return Arrays.equals(SIGNATURE, Arrays.copyOf(start, HEADER_BYTES));
  }
}
