package io.jepa4j.core.cells;

import ai.djl.huggingface.tokenizers.Encoding;
import com.fasterxml.jackson.databind.jsontype.NamedType;
import io.jepa4j.core.modality.InputKind;
import java.util.List;
import java.util.Map;

/** Registers single cells. */
public final class CellKind implements InputKind {
  @Override
  public String description() {
    return "a cell";
  }

  @Override
  public Map<String, Encoding> requestKeys() {
    return Map.of("expression", Encoding.JSON);
  }

  @Override
  public List<NamedType> storedTypes() {
    return List.of(
        new NamedType(ExpressionPreprocessing.class, "expression"),
        new NamedType(ExpressionStem.Spec.class, "expression"),
        new NamedType(PerturbationHead.Spec.class, "perturbation"));
  }
}
