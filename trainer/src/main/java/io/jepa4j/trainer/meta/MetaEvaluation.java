package io.jepa4j.trainer.meta;

import static io.jepa4j.trainer.message.Messages.format;

import com.fasterxml.jackson.databind.JsonNode;
import java.nio.file.Path;
import java.util.List;

/**
 * Translates a file for frozen evaluation, which is {@code fit classify} with an attentive probe.
 * V-JEPA 2 nests what V-JEPA has at the top under {@code experiment}.
 */
final class MetaEvaluation {
  private MetaEvaluation() {}

  static void translate(MetaConfig config) {
    String name = config.text("eval_name");
    if (!name.matches("(image|video)_classification_frozen")) {
      throw config.refusal(
          "eval_name",
          "Only image_classification_frozen and video_classification_frozen can be run here.");
    }
    boolean second = config.has("experiment");
    String data = second ? "experiment.data." : "data.";
    String optimization = second ? "experiment.optimization." : "optimization.";
    String encoder = second ? "model_kwargs.pretrain_kwargs.encoder." : "pretrain.";

    String folder = config.text(second ? "folder" : "pretrain.folder");
    config.option(
        "--model",
        second
            ? config.text("model_kwargs.checkpoint")
            : Path.of(folder, config.text("pretrain.checkpoint")));
    config.option(
        "--out", Path.of(folder, name, config.find("tag").map(JsonNode::asText).orElse("model")));
    if (config
        .find(encoder + "checkpoint_key")
        .filter(key -> key.asText().equals("encoder"))
        .isPresent()) {
      config.option("--encoder", "context");
    }
    config
        .find(config.has(data + "resolution") ? data + "resolution" : optimization + "resolution")
        .ifPresent(size -> config.option("--image-size", size));
    if (name.startsWith("video")) {
      videos(config, data);
    } else {
      for (String split : List.of("train", "val")) {
        config.option(
            "--" + split,
            Path.of(config.text(data + "root_path"), config.text(data + "image_folder"), split));
      }
    }

    double epochs = config.number(optimization + "num_epochs");
    config.set("training.epochs", epochs);
    config.set("optimiser.name", "adamw");
    config.copy(optimization + "batch_size", "training.batch_size");
    config.set("training.precision", config.flag(optimization + "use_bfloat16") ? "auto" : "fp32");
    MetaPretraining.schedule(
        config, second ? optimization + "multihead_kwargs.0." : optimization, epochs, 1e-6);
    if (second) {
      config.set(
          "head.depth", (int) config.number("experiment.classifier.num_probe_blocks", 1) - 1);
    }
    if (config.has(optimization + "attend_across_segments")
        && !config.flag(optimization + "attend_across_segments")) {
      config.note("the probe attends across segments all the same.");
    }
  }

  private static void videos(MetaConfig config, String data) {
    config.option("--train", config.text(data + "dataset_train"));
    config.option("--val", config.text(data + "dataset_val"));
    config.option("--fps", MetaPretraining.USUAL_FPS / config.number(data + "frame_step", 4));
    config.option(
        "--clips",
        format(
            "%.0fx%.0fx%.0f",
            config.number(data + "frames_per_clip"),
            config.number(data + "num_segments", 1),
            config.number(data + "num_views_per_segment", 1)));
  }
}
