package io.jepa4j.core.testing;

import ai.djl.huggingface.tokenizers.Encoding;
import com.fasterxml.jackson.databind.jsontype.NamedType;
import io.jepa4j.core.modality.InputKind;
import java.util.List;
import java.util.Map;

/**
 * Registers a toy binary modality, which only the tests have. It shows that a new modality needs no
 * change to shared code.
 */
public final class ToneKind implements InputKind {
  @Override
  public String description() {
    return "a tone";
  }

  @Override
  public Map<String, Encoding> requestKeys() {
    return Map.of(Tones.MODALITY, Encoding.BASE64);
  }

  @Override
  public List<NamedType> storedTypes() {
    return List.of(new NamedType(TonePreprocessing.class, "samples"));
  }

  @Override
  public boolean recognises(byte[] start) {
    return Tones.isTone(start);
  }

  @Override
  public boolean suggestedBy(String fileName) {
    return fileName.endsWith(Tones.EXTENSION);
  }
}
