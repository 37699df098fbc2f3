package io.jepa4j.trainer.meta;

import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;

/**
 * Translates a pretraining file: I-JEPA's, whose {@code mask} is a map, or V-JEPA's, where it is a
 * list.
 */
final class MetaPretraining {
  /** Width, depth, heads and the MLP's width. */
  private static final Map<String, List<Integer>> SIZES =
      new TreeMap<>(
          Map.of(
              "vit_tiny", List.of(192, 12, 3, 768),
              "vit_small", List.of(384, 12, 6, 1536),
              "vit_base", List.of(768, 12, 12, 3072),
              "vit_large", List.of(1024, 24, 16, 4096),
              "vit_huge", List.of(1280, 32, 16, 5120),
              "vit_giant", List.of(1408, 40, 16, 6144),
              "vit_giant_xformers", List.of(1408, 40, 22, 6144),
              "vit_gigantic", List.of(1664, 48, 16, 8192),
              "vit_gigantic_xformers", List.of(1664, 48, 26, 8192)));

  /** Meta steps over frames, and we take them by time. Most of its videos have this rate. */
  static final double USUAL_FPS = 30;

  private MetaPretraining() {}

  static void translate(MetaConfig config) {
    if (config.has("app")) {
      video(config);
    } else {
      images(config);
    }
    config.copy("data.batch_size", "training.batch_size");
    config.copy("data.crop_size", "model.image_size");
    config.copy("optimization.ema", "ijepa.momentum");
    config.copy("optimization.betas", "optimiser.betas");
    config.copy("optimization.eps", "optimiser.epsilon");
    config.copy("meta.seed", "training.seed");
    double stretch = config.number("optimization.ipe_scale", 1);
    config.set("optimiser.schedule_length", stretch);
    double epochs = config.number("optimization.epochs");
    if (config.find("optimization.ipe").isPresent()) {
      config.set("training.steps", (int) (epochs * config.number("optimization.ipe")));
    } else {
      config.set("training.epochs", epochs);
    }
    schedule(config, "optimization.", epochs, config.number("optimization.weight_decay"));
    config
        .find(config.has("folder") ? "folder" : "logging.folder")
        .ifPresent(folder -> config.option("--out", folder.asText()));
    if (config.flag("meta.load_checkpoint")) {
      config.option("--resume");
    }
  }

  /** The learning rate and the weight decay, from the keys under a prefix. */
  static void schedule(MetaConfig config, String prefix, double epochs, double usualFinalDecay) {
    config.set("optimiser.learning_rate", config.number(prefix + "lr"));
    config.copy(prefix + "start_lr", "optimiser.start_learning_rate");
    config.copy(prefix + "final_lr", "optimiser.final_learning_rate");
    config.set(
        "optimiser.weight_decay",
        List.of(
            config.number(prefix + "weight_decay"),
            config.number(prefix + "final_weight_decay", usualFinalDecay)));
    double warmup = config.number(prefix + "warmup", 0) / epochs;
    if (warmup > 0.9) {
      config.note(
          prefix
              + "warmup is about as long as the run, or longer, so it is cut to 90% of the run.");
    }
    config.set("optimiser.warmup", Math.min(0.9, warmup));
  }

  private static void images(MetaConfig config) {
    networks(config, "meta.", "pred_emb_dim");
    config.option(
        "--data",
        Path.of(config.text("data.root_path"), config.text("data.image_folder"), "train"));
    config.copy("data.crop_scale", "augment.crop_scale");
    config.set("augment.flip", config.flag("data.use_horizontal_flip"));
    if (config.flag("data.use_color_distortion")) {
      config.set(
          "augment.colour_jitter", Math.min(1, 0.8 * config.number("data.color_jitter_strength")));
      config.set("augment.grey", 0.2);
    }
    config.copy("mask.patch_size", "model.patch_size");
    config.copy("mask.aspect_ratio", "mask.aspect_ratio");
    config.copy("mask.enc_mask_scale", "mask.context_scale");
    config.copy("mask.pred_mask_scale", "mask.target_scale");
    config.copy("mask.num_pred_masks", "mask.targets");
    config.set("optimiser.clip", 0);
    config.set("training.precision", config.flag("meta.use_bfloat16") ? "auto" : "fp32");
  }

  private static void video(MetaConfig config) {
    if (!config.text("app").equals("vjepa")) {
      throw config.refusal("app", "Only vjepa can be trained here.");
    }
    config.set("objective", "vjepa");
    config.set("card.description", "A video encoder pretrained with jepa4j.");
    networks(config, "model.", "pred_embed_dim");
    config.texts("data.datasets").forEach(list -> config.option("--data", list));
    config.texts("data.datasets_weights").forEach(weight -> config.option("--weights", weight));
    config.copy("data.patch_size", "model.patch_size");
    config.copy("data.tubelet_size", "video.tubelet");
    clips(config);
    config.copy("data_aug.random_resize_scale", "augment.crop_scale");
    config.set("augment.flip", true);
    config.set(
        "mask.tubes",
        IntStream.range(0, config.size("mask"))
            .mapToObj(i -> tubes(config, "mask." + i + "."))
            .toList());
    double exponent = config.number("loss.loss_exp", 1);
    if (exponent != 1 && exponent != 2) {
      throw config.refusal("loss.loss_exp", "Give 1 or 2.");
    }
    config.set("predictor.loss", exponent == 1 ? "l1" : "l2");
    config.set("optimiser.clip", config.number("optimization.clip_grad", 0));
    config
        .find("meta.dtype")
        .ifPresent(
            type ->
                config.set(
                    "training.precision",
                    Map.of("bfloat16", "auto", "float16", "fp16")
                        .getOrDefault(type.asText(), "fp32")));
    if (config.flag("optimization.is_anneal")) {
      config.set("optimiser.decay", "linear");
      config.option("--from", config.text("optimization.anneal_ckpt"));
    }
  }

  private static void clips(MetaConfig config) {
    if (config.has("data.dataset_fpcs")) {
      int[] lengths =
          IntStream.range(0, config.size("data.dataset_fpcs"))
              .map(i -> (int) config.number("data.dataset_fpcs." + i))
              .distinct()
              .sorted()
              .toArray();
      config.set("video.frames", lengths[lengths.length - 1]);
      if (lengths.length > 1) {
        config.note("data.dataset_fpcs differ, and all clips get the longest.");
      }
      config.copy("data.fps", "video.fps");
    } else {
      double frames = config.number("data.num_frames");
      config.set("video.frames", (int) frames);
      config.set(
          "video.fps",
          config.find("data.clip_duration").isPresent()
              ? frames / config.number("data.clip_duration")
              : USUAL_FPS / config.number("data.sampling_rate"));
    }
  }

  private static Map<String, Object> tubes(MetaConfig config, String prefix) {
    if (config.has(prefix + "ratio")) {
      config.find("data.mask_type");
      return Map.of("blocks", 0, "scatter", config.number(prefix + "ratio"));
    }
    Map<String, Object> entry =
        new TreeMap<>(Map.of("blocks", (int) config.number(prefix + "num_blocks")));
    for (String key :
        List.of(
            "spatial_scale", "temporal_scale", "aspect_ratio", "max_temporal_keep", "max_keep")) {
      config.find(prefix + key).ifPresent(value -> entry.put(key, value));
    }
    return entry;
  }

  private static void networks(MetaConfig config, String section, String predictorWidth) {
    String name = config.text(section + "model_name");
    List<Integer> size = SIZES.get(name.replaceFirst("_rope$", ""));
    if (size == null) {
      throw config.refusal(section + "model_name", "Choose from " + SIZES.keySet() + ".");
    }
    List<String> keys = List.of("width", "depth", "heads", "mlp_width");
    IntStream.range(0, keys.size()).forEach(i -> config.set("model." + keys.get(i), size.get(i)));
    config.set(
        "model.positions",
        config.flag(section + "use_rope") || name.endsWith("_rope") ? "rotary" : "sincos");
    config.copy(section + "pred_depth", "predictor.depth");
    config.copy(section + predictorWidth, "predictor.width");
    config.set("predictor.heads", (int) config.number(section + "pred_num_heads", size.get(2)));
  }
}
