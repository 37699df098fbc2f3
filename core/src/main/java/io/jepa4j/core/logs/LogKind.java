package io.jepa4j.core.logs;

import ai.djl.huggingface.tokenizers.Encoding;
import com.fasterxml.jackson.databind.jsontype.NamedType;
import io.jepa4j.core.modality.InputKind;
import java.util.List;
import java.util.Map;

/** Registers logs. */
public final class LogKind implements InputKind {
  @Override
  public String description() {
    return "a log";
  }

  @Override
  public Map<String, Encoding> requestKeys() {
    return Map.of("logs", Encoding.JSON);
  }

  @Override
  public List<NamedType> storedTypes() {
    return List.of(
        new NamedType(LogPreprocessing.class, "logs"),
        new NamedType(EventStem.Spec.class, "events"));
  }
}
