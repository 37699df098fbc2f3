package io.jepa4j.core.network;

import java.util.Collections;
import io.jepa4j.core.error.Jepa4jException;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import io.jepa4j.core.layer.Transformer;
import java.util.TreeMap;

/** Describes all the networks of a model. Heads are named, and kept in the order of their names. */
public record Architecture(
    Encoder.Spec encoder, Predictor.@Nullable Spec predictor, Map<String, Head.Spec> heads) {
  public Architecture {
    heads = Collections.unmodifiableMap(new TreeMap<>(heads));
    for (String name : heads.keySet()) {
      if (!name.matches("[A-Za-z0-9][A-Za-z0-9_-]{0,63}")) {
        throw Jepa4jException.Kind.INVALID.because(
            "\"%s\" cannot name a head. Use up to 64 letters, digits, - and _.", name);
      }
    }
  }
}
