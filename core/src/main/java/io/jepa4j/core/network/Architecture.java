package io.jepa4j.core.network;

import io.jepa4j.core.error.Jepa4jException;
import java.util.Collections;
import java.util.HashMap;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Describes all the networks of a model. Heads are named, and kept in the order of their names. */
public record Architecture(
    Encoder.Spec encoder,
    Predictor.@Nullable Spec predictor,
    Map<String, Head.Spec> heads,
    Denoiser.@Nullable Spec decoder) {
  // Spelt out, since a compact constructor would hide the annotation from NullAway.
  public Architecture(
      Encoder.Spec encoder,
      Predictor.@Nullable Spec predictor,
      Map<String, Head.Spec> heads,
      Denoiser.@Nullable Spec decoder) {
    this.encoder = encoder;
    this.predictor = predictor;
    this.decoder = decoder;
    this.heads = Collections.unmodifiableMap(new TreeMap<>(heads));
    heads.keySet().forEach(Architecture::requireHeadName);
  }

  public Architecture(
      Encoder.Spec encoder, Predictor.@Nullable Spec predictor, Map<String, Head.Spec> heads) {
    this(encoder, predictor, heads, null);
  }

  /** These networks, with one head added or replaced. */
  public Architecture withHead(String name, Head.Spec head) {
    Map<String, Head.Spec> all = new HashMap<>(heads);
    all.put(name, head);
    return new Architecture(encoder, predictor, all, decoder);
  }

  /** A head's name becomes part of a file's. */
  public static void requireHeadName(String name) {
    if (!name.matches("[a-z0-9][a-z0-9_-]{0,63}")) {
      throw Jepa4jException.Kind.INVALID.because(
          "\"%s\" cannot name a head. Use up to 64 lower-case letters, digits, - and _.", name);
    }
  }
}
