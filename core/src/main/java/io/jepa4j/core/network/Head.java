package io.jepa4j.core.network;

import java.util.function.Function;
import com.fasterxml.jackson.annotation.JsonSubTypes;
import com.fasterxml.jackson.annotation.JsonTypeInfo;
import java.util.List;
import io.jepa4j.core.layer.Ops;
import io.jepa4j.core.layer.Parameters;

/** Reads a frozen encoder's tokens and gives one logit per label. */
public interface Head {
  /** Describes a head. */
  @JsonTypeInfo(use = JsonTypeInfo.Id.NAME, property = "type")
  @JsonSubTypes({
    @JsonSubTypes.Type(value = LinearProbe.Spec.class, name = "linear"),
    @JsonSubTypes.Type(value = AttentiveProbe.Spec.class, name = "attentive")
  })
  sealed interface Spec permits LinearProbe.Spec, AttentiveProbe.Spec {
    List<String> labels();

    /** The {@link Features} that the head reads. */
    default List<String> reads(Encoder.Spec encoder) {
      return List.of(Features.TOKENS);
    }

    Head build(Parameters parameters, Encoder encoder);
  }

  /** From the features that it reads, by name, to [batch, labels]. */
  <T> T apply(Ops<T> ops, Function<String, T> features);
}
