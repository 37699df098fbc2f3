package io.jepa4j.export.family;

import io.jepa4j.core.layer.Activation;
import io.jepa4j.core.layer.Transformer;
import java.util.List;

/** What another code base calls the layers of a transformer block. */
public record BlockLayout(
    String norm1,
    List<String> queryKeyValue,
    String projection,
    String norm2,
    List<String> expand,
    String contract) {
  public static final BlockLayout META =
      new BlockLayout(
          "norm1", List.of("attn.qkv"), "attn.proj", "norm2", List.of("mlp.fc1"), "mlp.fc2");

  /** The query, key and value layers under one prefix, with a suffix each. */
  public static List<String> three(String prefix, String query, String key, String value) {
    return List.of(prefix + query, prefix + key, prefix + value);
  }

  public BlockLayout withMlp(List<String> otherExpand, String otherContract) {
    return new BlockLayout(norm1, queryKeyValue, projection, norm2, otherExpand, otherContract);
  }

  /** Renames every block under {@code prefix}, and describes the transformer that they make. */
  public Transformer.Spec rename(
      Renaming model, String prefix, int heads, Activation activation, double epsilon) {
    int depth = model.count(prefix + "#." + norm1 + ".weight");
    boolean layerScale = model.has(prefix + "0.layer_scale1.lambda1");
    for (int i = 0; i < depth; i++) {
      Renaming block = model.within("blocks." + i + ".", prefix + i + ".");
      block.norm("norm1", norm1);
      block.linear("attn.qkv", queryKeyValue.toArray(String[]::new));
      block.linear("attn.proj", projection);
      block.norm("norm2", norm2);
      block.linear("mlp.fc1", expand.toArray(String[]::new));
      block.linear("mlp.fc2", contract);
      if (layerScale) {
        block.copy("scale1", "layer_scale1.lambda1");
        block.copy("scale2", "layer_scale2.lambda1");
      }
    }
    int[] last = model.shape(prefix + "0." + contract + ".weight", 2);
    boolean gated =
        expand.size() * model.shape(prefix + "0." + expand.get(0) + ".weight", 2)[0] == 2 * last[1];
    return new Transformer.Spec(
        last[0],
        depth,
        heads,
        last[1],
        gated ? Activation.SILU : activation,
        gated,
        layerScale,
        epsilon);
  }
}
