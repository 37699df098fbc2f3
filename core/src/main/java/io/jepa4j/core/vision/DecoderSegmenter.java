package io.jepa4j.core.vision;

import io.jepa4j.core.error.Checks;
import io.jepa4j.core.layer.Activation;
import io.jepa4j.core.layer.Convolution;
import io.jepa4j.core.layer.Linear;
import io.jepa4j.core.layer.Ops;
import io.jepa4j.core.layer.Parameters;
import io.jepa4j.core.network.Encoder;
import io.jepa4j.core.network.Features;
import io.jepa4j.core.network.Head;
import io.jepa4j.core.network.Legend;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;

/**
 * A light decoder. Tokens from several depths say what is where, a patch at a time. Three small
 * convolutions over the pixels say where the edges are, and guide the way up from an eighth of the
 * input's size to a half.
 */
public final class DecoderSegmenter implements Head {
  private static final int LEVELS = 3;

  /**
   * Describes the head.
   *
   * @param blocks the encoder's blocks that it reads; none stands for the last
   * @param width the channels on the token grid; each level above has fewer
   */
  public record Spec(List<Integer> blocks, int width, Legend legend) implements Segmenter.Spec {
    public Spec {
      Checks.range("the decoder's width", width, 8, 4096);
    }

    @Override
    public List<String> reads(Encoder.Spec encoder) {
      return Stream.concat(Stream.of(Features.INPUT), Features.ofBlocks(blocks, encoder).stream())
          .toList();
    }

    @Override
    public Head build(Parameters parameters, Encoder encoder) {
      return new DecoderSegmenter(parameters, this, encoder);
    }
  }

  /**
   * One resolution: {@code detail} comes down to it from the pixels, {@code narrow} up from the
   * tokens.
   */
  private record Level(
      int height, int width, Convolution detail, Linear narrow, Convolution blend) {}

  private final Encoder encoder;
  private final List<String> layers;
  private final Linear embed;
  private final Convolution context;
  private final List<Level> levels = new ArrayList<>(); // finest first
  private final Linear coarse;
  private final Linear fine;

  private DecoderSegmenter(Parameters parameters, Spec spec, Encoder encoder) {
    this.encoder = encoder;
    layers = Features.ofBlocks(spec.blocks(), encoder.spec());
    embed =
        Linear.create(
            parameters.child("embed"), layers.size() * encoder.spec().width(), spec.width());
    context = Convolution.create(parameters.child("context"), spec.width(), spec.width(), 3, 1);
    int height = encoder.inputSize(-2);
    int width = encoder.inputSize(-1);
    int below = 3;
    for (int i = 0; i < LEVELS; i++) {
      Parameters level = parameters.child("level" + i);
      int channels = spec.width() >> (LEVELS - i);
      int above = spec.width() >> (LEVELS - i - 1);
      height = Segmenter.half(height);
      width = Segmenter.half(width);
      levels.add(
          new Level(
              height,
              width,
              Convolution.create(level.child("detail"), below, channels, 3, 2),
              Linear.create(level.child("narrow"), above, channels, 1 / Math.sqrt(above)),
              Convolution.create(level.child("blend"), channels, channels, 3, 1)));
      below = channels;
    }
    coarse = Linear.create(parameters.child("coarse"), spec.width(), spec.labels().size());
    fine =
        Linear.create(parameters.child("fine"), spec.width() >> LEVELS, spec.labels().size(), 0.1);
  }

  @Override
  public <T> T apply(Ops<T> ops, Function<String, T> features) {
    List<T> details = new ArrayList<>();
    T detail = firstFrame(ops, features.apply(Features.INPUT));
    for (Level level : levels) {
      detail = convolve(ops, detail, level.detail());
      details.add(detail);
    }

    T tokens = layers.stream().map(features).reduce((a, b) -> ops.concat(2, a, b)).orElseThrow();
    T embedded = ops.activate(ops.linear(encoder.patches(ops, tokens), embed), Activation.RELU);
    T map = Segmenter.toMap(ops, embedded, encoder.grid(), embed.outputs());
    T x = ops.add(map, convolve(ops, map, context)); // [batch, width, rows, columns]
    T guess = Segmenter.pointwise(ops, x, coarse);

    for (int i = LEVELS - 1; i >= 0; i--) {
      Level level = levels.get(i);
      T raised =
          ops.resize(Segmenter.pointwise(ops, x, level.narrow()), level.height(), level.width());
      x = convolve(ops, ops.add(raised, details.get(i)), level.blend());
    }
    return ops.add(
        Segmenter.pointwise(ops, x, fine),
        ops.resize(guess, levels.get(0).height(), levels.get(0).width()));
  }

  private <T> T firstFrame(Ops<T> ops, T input) {
    if (encoder.grid().axes() == 2) {
      return input;
    }
    return ops.reshape(
        ops.split(input, 2, 1, encoder.inputSize(-3) - 1).get(0),
        3,
        encoder.inputSize(-2),
        encoder.inputSize(-1));
  }

  private static <T> T convolve(Ops<T> ops, T x, Convolution layer) {
    return ops.activate(ops.convolution(x, layer), Activation.RELU);
  }
}
