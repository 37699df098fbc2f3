package io.jepa4j.export.family;

import static io.jepa4j.core.error.Jepa4jException.Kind.UNSUITABLE;

import com.fasterxml.jackson.databind.JsonNode;
import io.jepa4j.core.bundle.Card;
import io.jepa4j.core.bundle.Checkpoint;
import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.layer.Activation;
import io.jepa4j.core.layer.Transformer;
import io.jepa4j.core.network.Architecture;
import io.jepa4j.core.network.Encoder;
import io.jepa4j.core.network.Grid;
import io.jepa4j.core.network.Head;
import io.jepa4j.core.network.LinearProbe;
import io.jepa4j.core.network.Network;
import io.jepa4j.core.network.PatchStem;
import io.jepa4j.core.network.Positions;
import io.jepa4j.core.storage.Json;
import io.jepa4j.core.table.TextFile;
import io.jepa4j.core.tensor.Strides;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** A model folder as {@code transformers} saves it. */
public final class HuggingFaceModel {
  public static final String CONFIG = "config.json";
  static final String IMAGE_PROCESSOR = "preprocessor_config.json";
  static final String VIDEO_PROCESSOR = "video_preprocessor_config.json";
  private static final String README = "README.md";

  /** Files that are read if they are there. */
  public static final List<String> OPTIONAL_FILES =
      Stream.concat(
              Stream.of(IMAGE_PROCESSOR, VIDEO_PROCESSOR, README), HuggingFaceText.FILES.stream())
          .toList();

  static final String HEAD = "classifier";

  private static final List<String> FAMILIES =
      List.of("ijepa", "vjepa2", "dinov2", "vit", "bert", "gpt2");
  private static final Pattern LICENCE = Pattern.compile("(?m)^license: *[\"']?([\\w.+-]+)");

  private final Path folder;
  private final JsonNode config;
  private final String family;

  /** Reads the configuration, and refuses a family that is not known. */
  public HuggingFaceModel(Path folder) {
    this.folder = folder;
    config = Json.read(folder.resolve(CONFIG));
    family = config.path("model_type").asText();
    if (!FAMILIES.contains(family)) {
      throw UNSUITABLE.because(
          "%s: the model type \"%.60s\" is not one that jepa4j imports. Choose a model of %s.",
          folder.resolve(CONFIG), family, FAMILIES);
    }
  }

  /** The model, under the name that it is known by. */
  public Checkpoint read(String name) {
    Renaming all = new Renaming(HuggingFaceText.respelt(WeightFiles.inFolder(folder)));
    // Task models keep the encoder under the family's name.
    Renaming base = all.within("", all.weightsStartWith(family + ".") ? family + "." : "");
    Card card =
        new Card(
            name + ", a " + family + " model imported from Hugging Face's format.",
            licence(),
            Map.of("source", name),
            Map.of());
    try {
      return switch (family) {
        case "vjepa2" -> new HuggingFaceVideo(this, all, base).read(folder, card);
        case "bert" -> new HuggingFaceText(this, folder, all).bert(base, card);
        case "gpt2" -> new HuggingFaceText(this, folder, all).gpt2(card);
        default -> readImageModel(all, base, card);
      };
    } catch (Jepa4jException e) {
      throw e.at(name);
    }
  }

  JsonNode config() {
    return config;
  }

  Activation activation() {
    String name =
        config
            .path("hidden_act")
            .asText(
                config
                    .path("activation_function")
                    .asText(family.equals("gpt2") ? "gelu_new" : "gelu"));
    return switch (name) {
      case "gelu" -> Activation.GELU;
      case "gelu_new", "gelu_pytorch_tanh", "gelu_fast" -> Activation.GELU_TANH;
      case "relu" -> Activation.RELU;
      case "silu", "swish" -> Activation.SILU;
      default ->
          throw UNSUITABLE.because(
              "the activation %.60s is not implemented. Choose a model with gelu, relu or silu.",
              name);
    };
  }

  /** Refuses weights with fewer or more blocks than the configuration says. */
  Transformer.Spec ofConfiguredDepth(Transformer.Spec found) {
    int depth = config.path("num_hidden_layers").asInt(config.path("n_layer").asInt(found.depth()));
    if (depth != found.depth()) {
      throw Jepa4jException.Kind.UNREADABLE.because(
          "config.json says %d layers, and the weights hold %d. Fetch the model again.",
          depth, found.depth());
    }
    return found;
  }

  List<String> labels(Renaming all) {
    return IntStream.range(0, all.shape(HEAD + ".weight", 2)[0])
        .mapToObj(i -> config.path("id2label").path(Integer.toString(i)).asText("LABEL_" + i))
        .toList();
  }

  private Checkpoint readImageModel(Renaming all, Renaming base, Card card) {
    boolean dino = family.equals("dinov2");
    Renaming encoder = base.within(Network.ENCODER + ".", "");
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
                activation(),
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
            ofConfiguredDepth(transformer));

    Map<String, Head.Spec> heads = new HashMap<>();
    if (all.has(HEAD + ".weight")) {
      all.linear(Network.headPrefix(HEAD) + ".linear", HEAD);
      heads.put(
          HEAD,
          new LinearProbe.Spec(
              dino ? spec.poolings() : spec.poolings().subList(0, 1), labels(all)));
    }
    return new Checkpoint(
        new Architecture(spec, null, heads),
        Processors.image(folder, trainedSize, dino),
        all.weights(),
        card);
  }

  private BlockLayout layout(Renaming encoder) {
    List<String> attention = BlockLayout.three("attention.attention.", "query", "key", "value");
    if (!family.equals("dinov2")) {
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

  private String licence() {
    Path readme = folder.resolve(README);
    Matcher stated = LICENCE.matcher(Files.exists(readme) ? TextFile.read(readme) : "");
    if (stated.find()) {
      return stated.group(1)
          + (stated.group(1).contains("-nc") ? " (non-commercial use only)" : "");
    }
    return Card.UNSTATED_LICENCE
        + (family.equals("ijepa")
            ? "; Meta's I-JEPA weights are CC BY-NC 4.0 (non-commercial use only)"
            : "");
  }
}
