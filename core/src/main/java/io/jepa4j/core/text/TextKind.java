package io.jepa4j.core.text;

import ai.djl.huggingface.tokenizers.Encoding;
import com.fasterxml.jackson.databind.jsontype.NamedType;
import io.jepa4j.core.modality.InputKind;
import java.util.List;
import java.util.Map;

/** Registers texts. */
public final class TextKind implements InputKind {
  @Override
  public String description() {
    return "a text";
  }

  @Override
  public Map<String, Encoding> requestKeys() {
    return Map.of("text", Encoding.TEXT);
  }

  @Override
  public List<NamedType> storedTypes() {
    return List.of(
        new NamedType(TextPreprocessing.class, "text"),
        new NamedType(TokenStem.Spec.class, "tokens"),
        new NamedType(LanguageHead.Spec.class, "language"));
  }
}
