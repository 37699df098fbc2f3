package io.jepa4j.core.network;

import static java.util.Objects.requireNonNullElse;

import io.jepa4j.core.video.Sampling;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Describes a classifier that can read an input in several segments and views. */
public interface ProbeSpec extends Head.Spec {
  /** The segments and views that it was fitted with; null if its inputs had only one. */
  @Nullable Sampling sampling();

  /** The clips that any head reads, if they are not the model's own. */
  static Optional<ClipTiming> timingOf(Head.Spec head) {
    return Optional.ofNullable(head instanceof AttentiveProbe.Spec probe ? probe.timing() : null);
  }

  /** The sampling that any head was fitted with, or the automatic one. */
  static Sampling samplingOf(Head.Spec head) {
    return requireNonNullElse(
        head instanceof ProbeSpec probe ? probe.sampling() : null, Sampling.AUTO);
  }
}
