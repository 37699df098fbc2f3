package io.jepa4j.core.network;

import io.jepa4j.core.layer.Linear;
import io.jepa4j.core.layer.Ops;
import io.jepa4j.core.layer.Parameters;
import io.jepa4j.core.video.Sampling;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** A linear classifier on pooled tokens. */
public final class LinearProbe implements Head {
  /** The probe reads the given poolings side by side. */
  public record Spec(List<Pooling> poolings, List<String> labels, @Nullable Sampling sampling)
      implements ProbeSpec {
    public Spec(List<Pooling> poolings, List<String> labels) {
      this(poolings, labels, null);
    }

    @Override
    public Head build(Parameters parameters, Encoder encoder) {
      return new LinearProbe(parameters, this, encoder);
    }
  }

  private final Spec spec;
  private final Encoder encoder;
  private final Linear linear;

  private LinearProbe(Parameters parameters, Spec spec, Encoder encoder) {
    this.spec = spec;
    this.encoder = encoder;
    int inputs = spec.poolings().size() * encoder.spec().width();
    linear = Linear.create(parameters.child("linear"), inputs, spec.labels().size());
  }

  @Override
  public <T> T apply(Ops<T> ops, Function<String, T> features) {
    T tokens = features.apply(Features.TOKENS);
    T pooled =
        spec.poolings().stream()
            .map(
                pooling ->
                    encoder.pool(ops, tokens, pooling, Features.present(ops, encoder, features)))
            .reduce((a, b) -> ops.concat(1, a, b))
            .orElseThrow();
    return ops.linear(pooled, linear);
  }
}
