package io.jepa4j.trainer.modality;

import static io.jepa4j.core.error.Jepa4jException.Kind.INVALID;

import io.jepa4j.core.input.Preprocessing;
import io.jepa4j.trainer.data.Sources;
import java.util.List;
import java.util.ServiceLoader;

/** The modalities on the class path. */
public final class Modalities {
  public static final List<Modality> ALL =
      ServiceLoader.load(Modality.class).stream().map(ServiceLoader.Provider::get).toList();

  private Modalities() {}

  public static Modality named(String name) {
    return ALL.stream()
        .filter(modality -> modality.covers(name))
        .findFirst()
        .orElseThrow(
            () ->
                INVALID.because(
                    "the modality is \"%s\". Choose from %s.",
                    name, ALL.stream().map(Modality::name).toList()));
  }

  public static Modality of(Preprocessing preprocessing) {
    return named(preprocessing.modality());
  }

  /** The first modality that recognises the data, or else the fallback. */
  public static Modality recognise(Sources sources) {
    return ALL.stream()
        .filter(modality -> modality.recognises(sources))
        .findFirst()
        .or(() -> ALL.stream().filter(Modality::isFallback).findFirst())
        .orElseThrow();
  }
}
