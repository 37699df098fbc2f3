package io.jepa4j.core.testing;

import io.jepa4j.core.bundle.Card;
import io.jepa4j.core.bundle.Checkpoint;
import io.jepa4j.core.input.Preprocessing;
import io.jepa4j.core.layer.Activation;
import io.jepa4j.core.layer.Parameter;
import io.jepa4j.core.layer.Transformer;
import io.jepa4j.core.network.Architecture;
import io.jepa4j.core.network.AttentiveProbe;
import io.jepa4j.core.network.Encoder;
import io.jepa4j.core.network.Grid;
import io.jepa4j.core.network.Head;
import io.jepa4j.core.network.Legend;
import io.jepa4j.core.network.LinearProbe;
import io.jepa4j.core.network.Network;
import io.jepa4j.core.network.PatchStem;
import io.jepa4j.core.network.Positions;
import io.jepa4j.core.network.Predictor;
import io.jepa4j.core.network.Stem;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.core.tensor.Weights;
import io.jepa4j.core.vision.ConvolutionSegmenter;
import io.jepa4j.core.vision.ConvolutionStem;
import io.jepa4j.core.vision.DecoderSegmenter;
import io.jepa4j.core.vision.ImagePreprocessing;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/** Small models that between them use every layer, with no parameter left at a neutral value. */
public enum TinyModels {
  PATCHES,
  CONVOLUTIONS,
  /** A class token, layer scale, a gated MLP and an interpolated table. */
  TABLE,
  ROTARY_VIDEO,
  /** Convolutions over tubelets whose motion is amplified. */
  MOTION_VIDEO;

  public static final int WIDTH = 48;
  public static final List<String> LABELS = List.of("<b>one</b>", "=two", "three");

  private static final Legend LEGEND =
      new Legend(
          IntStream.range(0, 3)
              .mapToObj(i -> new Legend.Entry(LABELS.get(i), i, "#00000" + i, "#ff000" + i))
              .toList(),
          List.of());

  public Checkpoint checkpoint() {
    Transformer.Spec plain = Transformer.Spec.of(WIDTH, 2, 2, 96);
    Stem.Spec patches = new PatchStem.Spec(List.of(4, 4));
    Positions.Spec sinCos = new Positions.Spec(Positions.Scheme.SINCOS, Grid.of(4, 4));
    Encoder.Spec encoder =
        switch (this) {
          case PATCHES -> new Encoder.Spec(patches, sinCos, false, plain);
          case CONVOLUTIONS ->
              new Encoder.Spec(
                  new ConvolutionStem.Spec(List.of(8, 8, 16), List.of(2, 1, 2)),
                  sinCos,
                  false,
                  plain);
          case TABLE ->
              new Encoder.Spec(
                  patches,
                  new Positions.Spec(Positions.Scheme.TABLE, Grid.of(3, 5)),
                  true,
                  new Transformer.Spec(WIDTH, 2, 3, 64, Activation.SILU, true, true, 1e-12));
          case ROTARY_VIDEO ->
              new Encoder.Spec(
                  new PatchStem.Spec(List.of(2, 4, 4)),
                  new Positions.Spec(Positions.Scheme.ROTARY, Grid.of(2, 4, 4)),
                  false,
                  plain);
          case MOTION_VIDEO ->
              new Encoder.Spec(
                  new ConvolutionStem.Spec(List.of(8, 16), List.of(2, 2), 2, 4.0),
                  new Positions.Spec(Positions.Scheme.SINCOS, Grid.of(2, 4, 4)),
                  false,
                  plain);
        };
    ImagePreprocessing image = ImagePreprocessing.square(16);
    Preprocessing preprocessing =
        this == ROTARY_VIDEO || this == MOTION_VIDEO ? image.withFrames(4) : image;
    Transformer.Spec narrow =
        new Transformer.Spec(24, 1, 2, 48, Activation.GELU_TANH, false, false, 1e-6);
    Map<String, Head.Spec> heads =
        this == PATCHES
            ? Map.of()
            : this != TABLE
                ? Map.of(
                    "edges",
                    new DecoderSegmenter.Spec(List.of(0, 1), 16, LEGEND),
                    "plain",
                    new ConvolutionSegmenter.Spec(LEGEND))
                : Map.of(
                    "linear", new LinearProbe.Spec(encoder.poolings(), LABELS),
                    "pooler",
                        new AttentiveProbe.Spec(
                            Transformer.Spec.of(WIDTH, 1, 4, 64), List.of(0, 1), LABELS));
    Architecture architecture =
        new Architecture(encoder, new Predictor.Spec(narrow, this == CONVOLUTIONS), heads);
    Weights weights =
        new Network(architecture, preprocessing.shape()).parameters().valued(TinyModels::perturbed);
    return new Checkpoint(
        architecture,
        preprocessing,
        weights,
        new Card("A test model.", "Apache-2.0", Map.of(), Map.of()));
  }

  private static Tensor perturbed(Parameter p) {
    return new Parameter(p.name(), p.shape(), p.role(), p.mean(), 0.12).initial(1);
  }
}
