package io.jepa4j.core.series;

import io.jepa4j.core.error.Checks;
import io.jepa4j.core.layer.Linear;
import io.jepa4j.core.layer.Ops;
import io.jepa4j.core.layer.Parameters;
import io.jepa4j.core.network.Encoder;
import io.jepa4j.core.network.Features;
import io.jepa4j.core.network.Head;
import java.util.Map;
import java.util.function.Function;

/**
 * Continues one channel of a recording. It is the sum of two linear maps: one of the past steps
 * themselves, which is hard to beat, and one of what the encoder makes of them.
 */
public final class Forecaster implements Head {
  /** The past steps, less their mean. The forecast is less the same mean. */
  public static final String HISTORY = "history";

  /** The latest tokens say most about what comes next. The others are read through their mean. */
  private static final int LATEST = 3;

  /**
   * Describes a forecaster.
   *
   * @param context how many steps it reads
   * @param horizon how many steps it predicts
   */
  public record Spec(int context, int horizon) implements Head.Spec {
    public Spec {
      Checks.range("the context", context, 2, 4096);
      Checks.range("the horizon", horizon, 1, 4096);
    }

    @Override
    public Task task() {
      return Task.FORECAST;
    }

    @Override
    public int[] output(int[] input, Encoder.Spec encoder) {
      return new int[] {horizon};
    }

    @Override
    public Map<String, int[]> conditions() {
      return Map.of(HISTORY, new int[] {context});
    }

    @Override
    public Forecaster build(Parameters parameters, Encoder encoder) {
      return new Forecaster(parameters, this, encoder);
    }
  }

  private final Encoder encoder;
  private final int latest;
  private final Linear linear;
  private final Linear ridge;

  private Forecaster(Parameters parameters, Spec spec, Encoder encoder) {
    this.encoder = encoder;
    latest = Math.min(LATEST, encoder.grid().tokens() - 1);
    linear =
        Linear.create(
            parameters.child("linear"),
            spec.context() + (latest + 1) * encoder.spec().width(),
            spec.horizon());
    ridge = Linear.create(parameters.child("ridge"), spec.context(), spec.horizon());
  }

  /**
   * A map of the history alone. No forecast uses it: it is kept so that every score has its
   * baseline.
   */
  public Linear ridge() {
    return ridge;
  }

  /** What maps the {@link #regressors} to the forecast. */
  public Linear linear() {
    return linear;
  }

  /** The history, followed by a summary of the tokens. */
  public <T> T regressors(Ops<T> ops, T history, T tokens) {
    T patches = encoder.patches(ops, tokens);
    T last = ops.split(patches, 1, encoder.grid().tokens() - latest, latest).get(1);
    return ops.concat(1, history, ops.concat(1, ops.reshape(last, -1), ops.mean(patches, null)));
  }

  @Override
  public <T> T apply(Ops<T> ops, Function<String, T> features) {
    return ops.linear(
        regressors(ops, features.apply(HISTORY), features.apply(Features.TOKENS)), linear);
  }
}
