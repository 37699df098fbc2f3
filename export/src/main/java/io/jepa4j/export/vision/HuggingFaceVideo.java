package io.jepa4j.export.vision;

import com.fasterxml.jackson.databind.JsonNode;
import io.jepa4j.core.bundle.Card;
import io.jepa4j.core.bundle.Checkpoint;
import io.jepa4j.core.layer.Transformer;
import io.jepa4j.core.network.Architecture;
import io.jepa4j.core.network.AttentiveProbe;
import io.jepa4j.core.network.ClipTiming;
import io.jepa4j.core.network.Encoder;
import io.jepa4j.core.network.Network;
import io.jepa4j.core.network.PatchStem;
import io.jepa4j.core.network.Positions;
import io.jepa4j.core.network.Predictor;
import io.jepa4j.core.network.Stem;
import io.jepa4j.core.vision.ImagePreprocessing;
import io.jepa4j.export.family.BlockLayout;
import io.jepa4j.export.family.HuggingFaceModel;
import io.jepa4j.export.family.Renaming;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The {@code vjepa2} family: an encoder, a predictor, and in classifiers an attentive pooler. */
record HuggingFaceVideo(HuggingFaceModel model) {
  private static final BlockLayout LAYER =
      new BlockLayout(
          "norm1",
          BlockLayout.three("attention.", "query", "key", "value"),
          "attention.proj",
          "norm2",
          List.of("mlp.fc1"),
          "mlp.fc2");
  private static final BlockLayout POOLER_LAYER =
      new BlockLayout(
          "layer_norm1",
          BlockLayout.three("self_attn.", "q_proj", "k_proj", "v_proj"),
          "self_attn.out_proj",
          "layer_norm2",
          List.of("mlp.fc1"),
          "mlp.fc2");

  Checkpoint read(Card card) {
    JsonNode config = model.config();
    int heads = config.path("num_attention_heads").asInt(16);
    double epsilon = config.path("layer_norm_eps").asDouble(1e-6);
    int trainedFrames = config.path("frames_per_clip").asInt(64);
    ImagePreprocessing preprocessing =
        Processors.video(model, config.path("crop_size").asInt(256), trainedFrames);

    Renaming encoder = model.base().within(Network.ENCODER + ".", "encoder.");
    int[] kernel = encoder.shape("embeddings.patch_embeddings.proj.weight", 5);
    encoder.linear("stem", "embeddings.patch_embeddings.proj");
    encoder.norm("norm", "layernorm");
    Stem.Spec stem = new PatchStem.Spec(List.of(kernel[2], kernel[3], kernel[4]));
    Encoder.Spec spec =
        new Encoder.Spec(
            stem,
            new Positions.Spec(Positions.Scheme.ROTARY, stem.grid(preprocessing.shape())),
            false,
            model.ofConfiguredDepth(
                LAYER.rename(encoder, "layer.", heads, model.activation(), epsilon)));

    Architecture architecture = new Architecture(spec, predictor(epsilon), Map.of());
    if (model.all().has("pooler.query_tokens")) {
      // The classifier keeps its own frames, so that vectors and the fingerprint need not change.
      Optional<PublishedEvaluation> published =
          PublishedEvaluation.ofVjepa2(model.labels().size(), spec.width())
              .filter(known -> known.timing().frames() == trainedFrames);
      architecture =
          architecture.withHead(
              HuggingFaceModel.HEAD,
              new AttentiveProbe.Spec(
                  pooler(heads, epsilon),
                  List.of(),
                  model.labels(),
                  published.map(PublishedEvaluation::sampling).orElse(null),
                  published
                      .map(PublishedEvaluation::timing)
                      .orElse(new ClipTiming(trainedFrames, null))));
      card =
          card.withSentence(
              published
                  .map(PublishedEvaluation::sentence)
                  .orElse(
                      " Its classifier reads "
                          + trainedFrames
                          + " frames. Their rate is not stored, so 4 a second are assumed."));
    }
    return new Checkpoint(architecture, preprocessing, model.all().weights(), card);
  }

  private Predictor.@Nullable Spec predictor(double epsilon) {
    Renaming predictor = model.base().within(Network.PREDICTOR + ".", "predictor.");
    String tokens = "embeddings.mask_tokens";
    if (!predictor.has(tokens)) {
      return null;
    }
    int[] shape = predictor.shape(tokens, 4);
    // Only the first of the ten was trained. The second, which transformers takes, is all zeros.
    predictor.define(
        "mask_token",
        Arrays.copyOfRange(shape, 1, shape.length),
        () -> predictor.read(tokens).row(0));
    predictor.linear("embed", "embeddings.predictor_embeddings");
    predictor.norm("norm", "layernorm");
    predictor.linear("proj", "proj");
    int heads = model.config().path("pred_num_attention_heads").asInt(12);
    return new Predictor.Spec(
        LAYER.rename(predictor, "layer.", heads, model.activation(), epsilon), false);
  }

  /** Here the pooler has the encoder's heads and epsilon, where Meta's has its own. */
  private Transformer.Spec pooler(int heads, double epsilon) {
    String prefix = Network.headPrefix(HuggingFaceModel.HEAD) + ".";
    Renaming pooler = model.all().within(prefix, "pooler.");
    pooler.copy("query", "query_tokens");
    Renaming cross = pooler.within("cross.", "cross_attention_layer.");
    cross.norm("norm1", "layer_norm1");
    cross.linear("q", "cross_attn.q_proj");
    cross.linear("kv", "cross_attn.k_proj", "cross_attn.v_proj");
    cross.norm("norm2", "layer_norm2");
    cross.linear("mlp.fc1", "mlp.fc1");
    cross.linear("mlp.fc2", "mlp.fc2");
    model.all().linear(prefix + "linear", HuggingFaceModel.HEAD);
    return POOLER_LAYER.rename(
        pooler, "self_attention_layers.", heads, model.activation(), epsilon);
  }
}
