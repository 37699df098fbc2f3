package io.jepa4j.core.network;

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

    Head build(Parameters parameters, Encoder encoder);
  }

  /** From the tokens of {@link Encoder#apply} to [batch, labels]. */
  <T> T apply(Ops<T> ops, T tokens);
}
