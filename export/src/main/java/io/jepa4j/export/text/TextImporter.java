package io.jepa4j.export.text;

import io.jepa4j.core.bundle.Card;
import io.jepa4j.core.bundle.Checkpoint;
import io.jepa4j.core.tensor.Strides;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.core.tensor.Weights;
import io.jepa4j.export.family.HuggingFaceModel;
import io.jepa4j.export.family.Importer;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Registers the text families. */
public final class TextImporter implements Importer {
  @Override
  public Map<String, List<String>> settingsByType() {
    return Map.of("bert", HuggingFaceText.FILES, "gpt2", HuggingFaceText.FILES);
  }

  @Override
  public Checkpoint read(HuggingFaceModel model, Card card) {
    HuggingFaceText text = new HuggingFaceText(model);
    return model.family().equals("bert") ? text.bert(card) : text.gpt2(card);
  }

  @Override
  public Weights normalised(Weights stored) {
    Map<String, String> names = new HashMap<>();
    Map<String, int[]> shapes = new LinkedHashMap<>();
    stored
        .shapes()
        .forEach(
            (theirs, shape) -> {
              String name =
                  theirs
                      .replace("LayerNorm.gamma", "LayerNorm.weight")
                      .replace("LayerNorm.beta", "LayerNorm.bias");
              names.put(name, theirs);
              shapes.put(name, isTransposed(name, shape) ? new int[] {shape[1], shape[0]} : shape);
            });
    return Weights.of(
        shapes,
        name -> {
          Tensor tensor = stored.read(names.getOrDefault(name, name));
          return isTransposed(name, tensor.shape())
              ? Strides.view(
                  tensor,
                  new int[] {tensor.size(1), tensor.size(0)},
                  new int[] {1, tensor.size(1)},
                  0)
              : tensor;
        });
  }

  private static boolean isTransposed(String name, int[] shape) {
    return shape.length == 2 && name.matches(".*\\.c_(attn|proj|fc)\\.weight");
  }
}
