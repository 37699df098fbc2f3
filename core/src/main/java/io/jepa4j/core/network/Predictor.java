package io.jepa4j.core.network;

import io.jepa4j.core.layer.LayerNorm;
import io.jepa4j.core.layer.Linear;
import io.jepa4j.core.layer.Ops;
import io.jepa4j.core.layer.Parameter;
import io.jepa4j.core.layer.Parameters;
import io.jepa4j.core.layer.Transformer;
import io.jepa4j.core.tensor.Tensor;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** A narrow transformer that predicts the latents of hidden tokens from those of visible ones. */
public final class Predictor {
  private static final double TARGET_EPSILON = 1e-5;

  /** Describes a predictor, and whether its targets pass through a {@link Whitening}. */
  public record Spec(Transformer.Spec transformer, boolean whitenedTargets) {}

  /**
   * Centres the targets at each position and evens out their directions. Without it a short run
   * spends itself on the few directions that vary most: position, brightness and colour.
   *
   * @param offset minus the mean target of each position, [1, tokens, width]; a sequence has one
   *     for all
   */
  public record Whitening(Parameter offset, Linear transform) {}

  private final Encoder encoder;
  private final Encoder target;
  private final Linear embed;
  private final Parameter maskToken;
  private final Positions positions;
  private final Transformer transformer;
  private final LayerNorm norm;
  private final Linear projection;
  private final @Nullable Whitening whitening;
  private final Tensor zeros;

  /**
   * A predictor from the latents of {@code encoder} to those of {@code target}, on the same grid.
   */
  public Predictor(Parameters parameters, Spec spec, Encoder encoder, Encoder target) {
    Transformer.Spec shape = spec.transformer();
    int width = shape.width();
    int targetWidth = target.spec().width();
    int tokens = encoder.grid().tokens();
    this.encoder = encoder;
    this.target = target;
    embed = Linear.create(parameters.child("embed"), encoder.spec().width(), width);
    maskToken = parameters.weight("mask_token", Linear.DEVIATION, 1, 1, width);
    positions = encoder.spec().positions().build(parameters, encoder.grid(), shape);
    transformer = new Transformer(parameters, shape);
    norm = LayerNorm.create(parameters.child("norm"), width, shape.normEpsilon());
    projection = Linear.create(parameters.child("proj"), width, targetWidth);
    zeros = Tensor.zeros(1, tokens, 1);
    whitening =
        !spec.whitenedTargets()
            ? null
            : new Whitening(
                parameters.statistic(
                    "whitening.offset", 0, 1, encoder.grid().axes() == 1 ? 1 : tokens, targetWidth),
                new Linear(
                    parameters.statistic("whitening.weight", 0, targetWidth, targetWidth),
                    parameters.statistic("whitening.bias", 0, targetWidth)));
  }

  public Optional<Whitening> whitening() {
    return Optional.ofNullable(whitening);
  }

  /** The target encoder's tokens, without a class token and normalised once more. */
  public <T> T latents(Ops<T> ops, T targetTokens) {
    return ops.standardize(target.patches(ops, targetTokens), TARGET_EPSILON);
  }

  /** What the predictor should say for every token, given its {@link #latents}. */
  public <T> T targets(Ops<T> ops, T latents) {
    return whitening == null
        ? latents
        : ops.linear(
            ops.add(latents, ops.leading(ops.parameter(whitening.offset()), latents)),
            whitening.transform());
  }

  /**
   * Predicts [batch, hidden, target width].
   *
   * @param context the output of {@link Encoder#context} for {@code visible}
   * @param visible the indices of the visible tokens, [batch, visible]
   * @param hidden the indices of the tokens to predict, [batch, hidden]
   */
  public <T> T apply(Ops<T> ops, T context, T visible, T hidden) {
    T known = ops.linear(encoder.patches(ops, context), embed);
    T wanted = ops.add(ops.gather(ops.constant(zeros), hidden), ops.parameter(maskToken));
    T indices = ops.concat(1, visible, hidden);
    T x = positions.add(ops, ops.concat(1, known, wanted), indices);
    // Nothing reads what the last block makes of the context.
    List<T> states =
        transformer.states(
            ops, x, positions.rotation(ops, indices), null, all -> ops.tail(all, wanted));
    return ops.linear(
        ops.layerNorm(ops.tail(states.get(states.size() - 1), wanted), norm), projection);
  }
}
