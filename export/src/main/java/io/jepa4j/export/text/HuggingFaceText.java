package io.jepa4j.export.text;

import static io.jepa4j.core.error.Jepa4jException.Kind.NOT_FOUND;
import static io.jepa4j.core.error.Jepa4jException.Kind.UNSUITABLE;

import com.fasterxml.jackson.databind.JsonNode;
import io.jepa4j.core.bundle.Card;
import io.jepa4j.core.bundle.Checkpoint;
import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.layer.Transformer;
import io.jepa4j.core.network.Architecture;
import io.jepa4j.core.network.Encoder;
import io.jepa4j.core.network.Grid;
import io.jepa4j.core.network.Head;
import io.jepa4j.core.network.Network;
import io.jepa4j.core.network.Pooling;
import io.jepa4j.core.network.Positions;
import io.jepa4j.core.storage.Attachment;
import io.jepa4j.core.table.TextFile;
import io.jepa4j.core.tensor.Strides;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.core.tensor.Vectors;
import io.jepa4j.core.text.LanguageHead;
import io.jepa4j.core.text.TextPreprocessing;
import io.jepa4j.core.text.TokenStem;
import io.jepa4j.core.text.Tokenizer;
import io.jepa4j.export.family.BlockLayout;
import io.jepa4j.export.family.HuggingFaceModel;
import io.jepa4j.export.family.Renaming;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/**
 * The {@code bert} and {@code gpt2} families, with what {@code sentence-transformers} adds to a
 * folder.
 */
record HuggingFaceText(HuggingFaceModel model) {
  private static final String MODULES = "modules.json";
  private static final String SENTENCE_CONFIG = "sentence_bert_config.json";
  private static final String POOLING_CONFIG = "1_Pooling/config.json";
  private static final String TOKENIZER_CONFIG = "tokenizer_config.json";
  static final List<String> FILES =
      List.of(Tokenizer.FILE, TOKENIZER_CONFIG, MODULES, SENTENCE_CONFIG, POOLING_CONFIG);

  /** As sentence-transformers names them now, and as the flags that it used to write. */
  private static final Map<String, Pooling> POOLINGS =
      Map.of(
          "mean",
          Pooling.MEAN,
          "cls",
          Pooling.CLS,
          "lasttoken",
          Pooling.LAST,
          "pooling_mode_mean_tokens",
          Pooling.MEAN,
          "pooling_mode_cls_token",
          Pooling.CLS,
          "pooling_mode_lasttoken",
          Pooling.LAST);

  private static final BlockLayout BERT =
      new BlockLayout(
          "attention.output.LayerNorm",
          BlockLayout.three("attention.self.", "query", "key", "value"),
          "attention.output.dense",
          "output.LayerNorm",
          List.of("intermediate.dense"),
          "output.dense");
  private static final BlockLayout GPT2 =
      new BlockLayout(
          "ln_1", List.of("attn.c_attn"), "attn.c_proj", "ln_2", List.of("mlp.c_fc"), "mlp.c_proj");

  Checkpoint bert(Card card) {
    require("position_embedding_type", "absolute");
    require("is_decoder", "false");
    Renaming encoder = model.base().within(Network.ENCODER + ".", "");
    String table = "embeddings.word_embeddings.weight";
    String positions = "embeddings.position_embeddings.weight";
    int[] shape = encoder.shape(positions, 2);
    encoder.copy("stem.table", table);
    // Every token is of the first sentence, so that row is added to the positions once and for
    // model.all().
    encoder.define(
        "positions",
        Tensor.prepend(1, shape),
        () ->
            Strides.combine(
                encoder.read(positions),
                encoder.read("embeddings.token_type_embeddings.weight").row(0),
                Double::sum));
    encoder.norm("norm", "embeddings.LayerNorm");
    Transformer.Spec blocks =
        BERT.rename(
            encoder,
            "encoder.layer.",
            model.config().path("num_attention_heads").asInt(12),
            model.activation(),
            model.config().path("layer_norm_eps").asDouble(1e-12));
    Encoder.Spec spec =
        new Encoder.Spec(
            new TokenStem.Spec(encoder.shape(table, 2)[0]),
            new Positions.Spec(Positions.Scheme.TABLE, Grid.of(shape[0])),
            false,
            model.ofConfiguredDepth(blocks).withPostNorm(),
            poolings(List.of(Pooling.MEAN, Pooling.CLS)));
    return new Checkpoint(
        new Architecture(spec, null, Map.of()),
        preprocessing(shape[0], encoder.shape(table, 2)[0]),
        model.all().weights(),
        card);
  }

  Checkpoint gpt2(Card card) {
    require("scale_attn_weights", "true");
    require("scale_attn_by_inverse_layer_idx", "false");
    require("tie_word_embeddings", "true");
    Renaming encoder =
        model
            .all()
            .within(
                Network.ENCODER + ".",
                model.all().weightsStartWith("transformer.") ? "transformer." : "");
    int[] words = encoder.shape("wte.weight", 2);
    int[] positions = encoder.shape("wpe.weight", 2);
    // One more row, for [PRED]. It starts as the mean token.
    int rows = words[0] + 1;
    encoder.define(
        "stem.table",
        new int[] {rows, words[1]},
        () -> {
          Tensor table = encoder.read("wte.weight");
          float[] longer = Arrays.copyOf(table.data(), rows * words[1]);
          System.arraycopy(
              Vectors.mean(Arrays.asList(table.vectors())),
              0,
              longer,
              table.data().length,
              words[1]);
          return Tensor.of(longer, longer.length);
        });
    encoder.define("positions", Tensor.prepend(1, positions), () -> encoder.read("wpe.weight"));
    encoder.norm("norm", "ln_f");
    model
        .all()
        .define(
            Network.headPrefix(LanguageHead.NAME) + ".bias",
            new int[] {rows},
            () -> Tensor.zeros(rows));
    Transformer.Spec blocks =
        GPT2.rename(
            encoder,
            "h.",
            model.config().path("n_head").asInt(12),
            model.activation(),
            model.config().path("layer_norm_epsilon").asDouble(1e-5));
    Encoder.Spec spec =
        new Encoder.Spec(
            new TokenStem.Spec(rows),
            new Positions.Spec(Positions.Scheme.TABLE, Grid.of(positions[0])),
            false,
            model.ofConfiguredDepth(blocks).withCausalAttention(),
            poolings(List.of(Pooling.LAST, Pooling.MEAN)));
    Head.Spec head =
        new LanguageHead.Spec(
            model.config().path("eos_token_id").asInt(words[0] - 1), List.of(), false);
    return new Checkpoint(
        new Architecture(spec, null, Map.of(LanguageHead.NAME, head)),
        preprocessing(positions[0], words[0]),
        model.all().weights(),
        card);
  }

  private void require(String key, String value) {
    if (!model.config().path(key).asText(value).equals(value)) {
      throw UNSUITABLE.because(
          "config.json has %s: %.60s, which is not implemented. Choose a model with %s.",
          key, model.config().get(key), value);
    }
  }

  /** The usual ones, after any that the folder chooses. */
  private List<Pooling> poolings(List<Pooling> usual) {
    Path modulesFile = model.folder().resolve(MODULES);
    String modules = Files.exists(modulesFile) ? TextFile.read(modulesFile) : "";
    if (modules.contains("Pooling") && !Files.exists(model.folder().resolve(POOLING_CONFIG))) {
      throw NOT_FOUND.because(
          "its %s names a pooling, and %s, which says how it pools, is missing. Copy that file too,"
              + " or start once with the hub in reach.",
          MODULES, POOLING_CONFIG);
    }
    if (modules.contains(".Dense")) {
      throw UNSUITABLE.because(
          "it passes its pooled vector through a dense layer, which is not implemented. Choose a"
              + " model without one.");
    }
    JsonNode config = model.settings(POOLING_CONFIG);
    JsonNode modes = config.path("pooling_mode");
    List<String> chosen =
        Stream.concat(
                (modes.isTextual() ? Stream.of(modes) : modes.valueStream()).map(JsonNode::asText),
                config
                    .propertyStream()
                    .filter(
                        flag ->
                            flag.getKey().startsWith("pooling_mode_")
                                && flag.getValue().asBoolean())
                    .map(Map.Entry::getKey))
            .toList();
    if (chosen.size() > 1 || !POOLINGS.keySet().containsAll(chosen)) {
      throw UNSUITABLE.because(
          "it pools by %s, which is not implemented. Choose a model that takes the mean, the first"
              + " or the last token.",
          chosen);
    }
    return Stream.concat(chosen.stream().map(POOLINGS::get), usual.stream()).distinct().toList();
  }

  private TextPreprocessing preprocessing(int positions, int vocabulary) {
    Path file = model.folder().resolve(Tokenizer.FILE);
    if (!Files.exists(file)) {
      throw NOT_FOUND.because(
          "it has no %s. Load its tokenizer with transformers and save it again, which writes one.",
          Tokenizer.FILE);
    }
    double stated =
        model
            .settings(SENTENCE_CONFIG)
            .path("max_seq_length")
            .asDouble(
                model.settings(TOKENIZER_CONFIG).path("model_max_length").asDouble(positions));
    try {
      TextPreprocessing text =
          new TextPreprocessing(
              Attachment.of(Tokenizer.FILE, Files.readAllBytes(file)),
              (int) Math.min(positions, stated));
      if (text.loaded().size() > vocabulary) {
        throw UNSUITABLE.because(
            "its tokenizer has %,d tokens, and its weights have %,d. Give the tokenizer that it was"
                + " trained with.",
            text.loaded().size(), vocabulary);
      }
      return text;
    } catch (IOException e) {
      throw Jepa4jException.of(file, e);
    }
  }
}
