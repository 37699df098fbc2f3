package io.jepa4j.export.family;

import static io.jepa4j.core.error.Jepa4jException.Kind.UNSUITABLE;
import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import io.jepa4j.core.bundle.Card;
import io.jepa4j.core.bundle.Checkpoint;
import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.layer.Activation;
import io.jepa4j.core.layer.Transformer;
import io.jepa4j.core.storage.Json;
import io.jepa4j.core.table.TextFile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** A model folder as {@code transformers} saves it. */
public final class HuggingFaceModel {
  public static final String CONFIG = "config.json";
  public static final String README = "README.md";

  /** The name of a task model's classifier, in its weights and as our head. */
  public static final String HEAD = "classifier";

  private static final Pattern LICENCE = Pattern.compile("(?m)^license: *[\"']?([\\w.+-]+)");

  private final Path folder;
  private final JsonNode config;
  private final String family;
  private final Importer importer;
  private @Nullable Renaming all;

  /** Reads the configuration, and refuses a family that is not known. */
  public HuggingFaceModel(Path folder) {
    this.folder = folder;
    config = Json.read(folder.resolve(CONFIG));
    family = config.path("model_type").asText();
    Map<String, Importer> byType = new TreeMap<>();
    Importer.ALL.forEach(
        one -> one.settingsByType().keySet().forEach(type -> byType.put(type, one)));
    if (!byType.containsKey(family)) {
      throw UNSUITABLE.because(
          "%s: the model type \"%.60s\" is not one that jepa4j imports. Choose a model of %s.",
          folder.resolve(CONFIG), family, byType.keySet());
    }
    importer = byType.get(family);
  }

  /** The files that change the model if they are there. */
  public List<String> settingsFiles() {
    return requireNonNull(importer.settingsByType().get(family));
  }

  /** The model, under the name that it is known by. */
  public Checkpoint read(String name) {
    all = new Renaming(importer.normalised(WeightFiles.inFolder(folder)));
    Card card =
        new Card(
            name + ", a " + family + " model imported from Hugging Face's format.",
            licence(),
            Map.of("source", name),
            Map.of());
    try {
      return importer.read(this, card);
    } catch (Jepa4jException e) {
      throw e.at(name);
    }
  }

  public Path folder() {
    return folder;
  }

  public String family() {
    return family;
  }

  /** All of the weights, while the model is being read. */
  public Renaming all() {
    return requireNonNull(all);
  }

  /** The encoder's weights, which task models keep under the family's name. */
  public Renaming base() {
    return all().within("", all().weightsStartWith(family + ".") ? family + "." : "");
  }

  /** A file of settings, or an empty object if the folder has none. */
  public JsonNode settings(String name) {
    return Files.exists(folder.resolve(name))
        ? Json.read(folder.resolve(name))
        : Json.MAPPER.createObjectNode();
  }

  public JsonNode config() {
    return config;
  }

  public Activation activation() {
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
  public Transformer.Spec ofConfiguredDepth(Transformer.Spec found) {
    int depth = config.path("num_hidden_layers").asInt(config.path("n_layer").asInt(found.depth()));
    if (depth != found.depth()) {
      throw Jepa4jException.Kind.UNREADABLE.because(
          "config.json says %d layers, and the weights hold %d. Fetch the model again.",
          depth, found.depth());
    }
    return found;
  }

  public List<String> labels() {
    return IntStream.range(0, all().shape(HEAD + ".weight", 2)[0])
        .mapToObj(i -> config.path("id2label").path(Integer.toString(i)).asText("LABEL_" + i))
        .toList();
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
