package io.jepa4j.core.network;

import static java.util.Objects.requireNonNullElse;

import io.jepa4j.core.video.Sampling;
import org.jspecify.annotations.Nullable;

/** Describes a classifier that can read an input in several segments and views. */
public interface ProbeSpec extends Head.Spec {
  /** The segments and views that it was fitted with; null if its inputs had only one. */
  @Nullable Sampling sampling();

  /** The sampling that any head was fitted with, or the automatic one. */
  static Sampling samplingOf(Head.Spec head) {
    return requireNonNullElse(
        head instanceof ProbeSpec probe ? probe.sampling() : null, Sampling.AUTO);
  }
}
