package io.jepa4j.core.bundle;

import io.jepa4j.core.input.Preprocessing;
import io.jepa4j.core.network.Architecture;
import io.jepa4j.core.network.Network;
import java.util.Map;

/**
 * The content of {@code manifest.json}.
 *
 * @param fingerprint identifies the encoder and its preprocessing. Vectors can be compared when it
 *     is equal; heads, the predictor and the precision do not change it.
 * @param files the SHA-256 of every other file of the bundle
 */
public record Manifest(
    int formatVersion,
    String modality,
    Precision precision,
    String fingerprint,
    Card card,
    Preprocessing preprocessing,
    Architecture architecture,
    Map<String, String> files) {
  public static final int FORMAT_VERSION = 2;

  /** Builds the networks that this manifest describes. */
  public Network network() {
    return new Network(architecture, preprocessing.shape());
  }
}
