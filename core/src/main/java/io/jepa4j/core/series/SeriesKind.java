package io.jepa4j.core.series;

import ai.djl.huggingface.tokenizers.Encoding;
import com.fasterxml.jackson.databind.jsontype.NamedType;
import io.jepa4j.core.modality.InputKind;
import java.util.List;
import java.util.Map;

/** Registers time series. */
public final class SeriesKind implements InputKind {
  @Override
  public String description() {
    return "a time series";
  }

  @Override
  public Map<String, Encoding> requestKeys() {
    return Map.of("series", Encoding.JSON);
  }

  @Override
  public List<NamedType> storedTypes() {
    return List.of(
        new NamedType(CasePreprocessing.class, "cases"),
        new NamedType(RecordingPreprocessing.class, "recording"),
        new NamedType(DilatedStem.Spec.class, "dilated"),
        new NamedType(Forecaster.Spec.class, "forecast"));
  }
}
