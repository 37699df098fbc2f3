package io.jepa4j.export.testing;

import io.jepa4j.core.layer.Parameter;
import io.jepa4j.core.storage.Json;
import io.jepa4j.core.tensor.Safetensors;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.core.tensor.Weights;
import io.jepa4j.core.testing.TinyText;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;

/** Tiny models with seeded weights, saved as {@code transformers} saves them. */
public final class PublishedFolders {
  public static final int WIDTH = 24;
  public static final int DEPTH = 3;

  private final Map<String, Tensor> tensors = new LinkedHashMap<>();

  private PublishedFolders() {}

  /**
   * A V-JEPA 2 of 32 pixels with a predictor, whose first mask token alone is trained. With classes
   * it has a classifier too.
   */
  public static Path vjepa2(Path folder, int frames, int classes) throws IOException {
    PublishedFolders model = new PublishedFolders();
    model.layer("encoder.embeddings.patch_embeddings.proj", WIDTH, 3, 2, 4, 4);
    for (String network : List.of("encoder.", "predictor.")) {
      model.layer(network + "layernorm", WIDTH);
      for (int i = 0; i < (network.equals("encoder.") ? DEPTH : 1); i++) {
        model.block(
            network + "layer." + i + ".",
            "norm1 norm2",
            "attention.query attention.key attention.value attention.proj mlp.fc1 mlp.fc2");
      }
    }
    model.block("predictor.", "", "embeddings.predictor_embeddings proj");
    Tensor maskTokens = Tensor.zeros(10, 1, 1, WIDTH);
    Arrays.fill(maskTokens.data(), 0, WIDTH / 2, 0.5f);
    model.tensors.put("predictor.embeddings.mask_tokens", maskTokens);
    if (classes > 0) {
      model.tensor("pooler.query_tokens", 0, 1, 1, WIDTH);
      model.block(
          "pooler.self_attention_layers.0.",
          "layer_norm1 layer_norm2",
          "self_attn.q_proj self_attn.k_proj self_attn.v_proj self_attn.out_proj mlp.fc1 mlp.fc2");
      model.block(
          "pooler.cross_attention_layer.",
          "layer_norm1 layer_norm2",
          "cross_attn.q_proj cross_attn.k_proj cross_attn.v_proj mlp.fc1 mlp.fc2");
      model.layer("classifier", classes, WIDTH);
    }
    return model.save(
        folder,
        Map.of(
            "model_type",
            "vjepa2",
            "crop_size",
            32,
            "frames_per_clip",
            frames,
            "num_attention_heads",
            2,
            "pred_num_attention_heads",
            2));
  }

  /** A DINOv2 of 8 pixels, with layer scale and a classifier of three classes. */
  public static Path dinov2(Path folder) throws IOException {
    PublishedFolders model = new PublishedFolders();
    model.layer("embeddings.patch_embeddings.projection", WIDTH, 3, 4, 4);
    model.tensor("embeddings.cls_token", 0, 1, 1, WIDTH);
    model.tensor("embeddings.position_embeddings", 0, 1, 5, WIDTH);
    model.layer("layernorm", WIDTH);
    model.block(
        "encoder.layer.0.",
        "norm1 norm2",
        "attention.attention.query attention.attention.key attention.attention.value"
            + " attention.output.dense mlp.fc1 mlp.fc2");
    model.tensor("encoder.layer.0.layer_scale1.lambda1", 1, WIDTH);
    model.tensor("encoder.layer.0.layer_scale2.lambda1", 1, WIDTH);
    model.layer("classifier", 3, 2 * WIDTH);
    model.save(folder, Map.of("model_type", "dinov2", "image_size", 8, "num_attention_heads", 2));
    Files.writeString(
        folder.resolve("preprocessor_config.json"), "{\"size\": 14, \"crop_size\": 12}");
    return folder;
  }

  /** A BERT as sentence-transformers saves it, which pools by its class token. */
  public static Path sentenceBert(Path folder) throws IOException {
    PublishedFolders model = new PublishedFolders();
    model.tensor("embeddings.word_embeddings.weight", 0, TinyText.VOCABULARY.size(), WIDTH);
    model.tensor("embeddings.position_embeddings.weight", 0, 16, WIDTH);
    model.tensor("embeddings.token_type_embeddings.weight", 0, 2, WIDTH);
    model.layer("embeddings.LayerNorm", WIDTH);
    model.block(
        "encoder.layer.0.",
        "attention.output.LayerNorm output.LayerNorm",
        "attention.self.query attention.self.key attention.self.value attention.output.dense"
            + " intermediate.dense output.dense");
    model.save(folder, Map.of("model_type", "bert", "num_attention_heads", 2));
    TinyText.WORDS.preprocessing().attachments().forEach(file -> file.writeInto(folder));
    Files.writeString(
        folder.resolve("modules.json"),
        "[{\"path\": \"1_Pooling\", \"type\": \"sentence_transformers.models.Pooling\"}]");
    Files.writeString(
        Files.createDirectory(folder.resolve("1_Pooling")).resolve("config.json"),
        "{\"pooling_mode_cls_token\": true}");
    return folder;
  }

  private void block(String prefix, String norms, String linears) {
    Pattern.compile("\\S+")
        .matcher(norms)
        .results()
        .forEach(name -> layer(prefix + name.group(), WIDTH));
    Pattern.compile("\\S+")
        .matcher(linears)
        .results()
        .forEach(name -> layer(prefix + name.group(), WIDTH, WIDTH));
  }

  private void layer(String name, int... shape) {
    tensor(name + ".weight", shape.length == 1 ? 1 : 0, shape);
    tensor(name + ".bias", 0, shape[0]);
  }

  private void tensor(String name, double mean, int... shape) {
    tensors.put(name, new Parameter(name, shape, Parameter.Role.WEIGHT, mean, 0.2).initial(1));
  }

  private Path save(Path folder, Map<String, Object> config) throws IOException {
    Files.writeString(Files.createDirectories(folder).resolve("config.json"), Json.write(config));
    Safetensors.write(folder.resolve("model.safetensors"), Weights.of(tensors), Map.of());
    return folder;
  }
}
