package io.jepa4j.export.vision;

import com.fasterxml.jackson.databind.JsonNode;
import io.jepa4j.core.bundle.Card;
import io.jepa4j.core.bundle.Checkpoint;
import io.jepa4j.core.layer.Transformer;
import io.jepa4j.core.network.Architecture;
import io.jepa4j.core.network.Encoder;
import io.jepa4j.core.network.Grid;
import io.jepa4j.core.network.Head;
import io.jepa4j.core.network.LinearProbe;
import io.jepa4j.core.network.Network;
import io.jepa4j.core.network.PatchStem;
import io.jepa4j.core.network.Positions;
import io.jepa4j.core.tensor.Strides;
import io.jepa4j.export.family.BlockLayout;
import io.jepa4j.export.family.HuggingFaceModel;
import io.jepa4j.export.family.Renaming;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** The {@code vit}, {@code ijepa} and {@code dinov2} families. */
record HuggingFaceImage(HuggingFaceModel model) {
  Checkpoint read(Card card) {
    String family = model.family();
    JsonNode config = model.config();
    Renaming all = model.all();
    boolean dino = family.equals("dinov2");
    Renaming encoder = model.base().within(Network.ENCODER + ".", "");
    String projection = "embeddings.patch_embeddings.projection";
    int[] kernel = encoder.shape(projection + ".weight", 4);
    encoder.linear("stem", projection);
    encoder.norm("norm", "layernorm");
    Transformer.Spec transformer =
        layout(encoder)
            .rename(
                encoder,
                "encoder.layer.",
                config.path("num_attention_heads").asInt(12),
                model.activation(),
                config.path("layer_norm_eps").asDouble(dino ? 1e-6 : 1e-12));

    int[] trainedSize = Processors.pair(config.path("image_size"), new int[] {224, 224});
    Grid grid = Grid.of(trainedSize[0] / kernel[2], trainedSize[1] / kernel[3]);
    boolean classToken = !family.equals("ijepa");
    renamePositions(encoder, classToken);
    Encoder.Spec spec =
        new Encoder.Spec(
            new PatchStem.Spec(List.of(kernel[2], kernel[3])),
            new Positions.Spec(Positions.Scheme.TABLE, grid),
            classToken,
            model.ofConfiguredDepth(transformer));

    Map<String, Head.Spec> heads = new HashMap<>();
    if (all.has(HuggingFaceModel.HEAD + ".weight")) {
      all.linear(Network.headPrefix(HuggingFaceModel.HEAD) + ".linear", HuggingFaceModel.HEAD);
      heads.put(
          HuggingFaceModel.HEAD,
          new LinearProbe.Spec(
              dino ? spec.poolings() : spec.poolings().subList(0, 1), model.labels()));
    }
    return new Checkpoint(
        new Architecture(spec, null, heads),
        Processors.image(model, trainedSize, dino),
        all.weights(),
        card);
  }

  private BlockLayout layout(Renaming encoder) {
    List<String> attention = BlockLayout.three("attention.attention.", "query", "key", "value");
    if (!model.family().equals("dinov2")) {
      return new BlockLayout(
          "layernorm_before",
          attention,
          "attention.output.dense",
          "layernorm_after",
          List.of("intermediate.dense"),
          "output.dense");
    }
    BlockLayout plain =
        new BlockLayout(
            "norm1", attention, "attention.output.dense", "norm2", List.of("mlp.fc1"), "mlp.fc2");
    return encoder.has("encoder.layer.0.mlp.weights_in.weight")
        ? plain.withMlp(List.of("mlp.weights_in"), "mlp.weights_out")
        : plain;
  }

  /**
   * The class token's row of the table never moves, so it is added to the token once and for all.
   */
  private static void renamePositions(Renaming encoder, boolean classToken) {
    String table = "embeddings.position_embeddings";
    if (!classToken) {
      encoder.copy("positions", table);
      return;
    }
    int[] shape = encoder.shape(table, 3);
    encoder.define(
        "positions",
        new int[] {1, shape[1] - 1, shape[2]},
        () -> Strides.slice(encoder.read(table), 1, 1, shape[1] - 1));
    encoder.define(
        "class_token",
        encoder.shape("embeddings.cls_token", 3),
        () ->
            Strides.combine(
                encoder.read("embeddings.cls_token"),
                Strides.slice(encoder.read(table), 1, 0, 1),
                Double::sum));
  }
}
