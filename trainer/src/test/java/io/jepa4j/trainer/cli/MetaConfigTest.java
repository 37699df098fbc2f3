package io.jepa4j.trainer.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.jepa4j.core.bundle.Bundle;
import io.jepa4j.core.bundle.Manifest;
import io.jepa4j.core.network.Positions;
import io.jepa4j.core.network.ProbeSpec;
import io.jepa4j.core.testing.Pictures;
import io.jepa4j.core.testing.Videos;
import io.jepa4j.core.video.Sampling;
import io.jepa4j.core.vision.ImagePreprocessing;
import io.jepa4j.trainer.meta.MetaArguments;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class MetaConfigTest {
  private static final String OPTIMISATION =
      """
      optimization:
        ema: [0.99, 1.0]
        epochs: 2
        final_lr: 1.0e-06
        final_weight_decay: 0.4
        ipe_scale: 1.25
        lr: 0.000625
        start_lr: 0.0002
        warmup: 40
        weight_decay: 0.04
      """;
  private static final String TUBES =
      """
      mask:
      - {aspect_ratio: [0.75, 1.5], num_blocks: 2, spatial_scale: [0.15, 0.15], temporal_scale: [1., 1.], max_temporal_keep: 1.0, max_keep: null, full_complement: false}
      """;

  @TempDir Path folder;

  @Test
  void anIJepaFileTrainsAndAnImageEvaluationFitsAProbe() throws IOException {
    Pictures.stripes(folder.resolve("in/train"), 2, 1);
    Pictures.stripes(folder.resolve("in/val"), 1, 2);
    Path file =
        write(
            """
            data: {batch_size: 4, color_jitter_strength: 0.5, crop_scale: [0.3, 1.0], crop_size: 16, image_folder: in, root_path: "HERE", use_color_distortion: true, use_horizontal_flip: false}
            logging: {folder: "HERE/run", write_tag: jepa}
            mask: {allow_overlap: false, aspect_ratio: [0.75, 1.5], enc_mask_scale: [0.85, 1.0], min_keep: 10, num_pred_masks: 2, patch_size: 4, pred_mask_scale: [0.15, 0.2]}
            meta: {load_checkpoint: false, model_name: vit_tiny, pred_depth: 1, pred_emb_dim: 24, read_checkpoint: null, use_bfloat16: true}
            """
                + OPTIMISATION);
    assertThat(MetaArguments.expand(List.of("--fname", file.toString())))
        .contains(
            "--set=model.depth=12",
            "--set=optimiser.warmup=0.9",
            "--set=augment.colour_jitter=0.4");
    Cli.run("--fname", file, "--set=model.depth=1").succeeded();

    Cli.run(
            "evaluate",
            "--fname",
            write(
                """
                eval_name: image_classification_frozen
                tag: probe
                data: {root_path: "HERE", image_folder: in, num_classes: 2, resolution: 16}
                optimization: {num_epochs: 1, batch_size: 2, lr: 0.001, start_lr: 0.001, final_lr: 0.0, warmup: 0., weight_decay: 0.001}
                pretrain: {model_name: vit_tiny, checkpoint_key: target_encoder, folder: "HERE", checkpoint: run}
                """),
            "--set=head.least_steps=2")
        .succeeded();
    assertThat(manifest("image_classification_frozen/probe").architecture().heads())
        .containsKey("classify");
  }

  @Test
  void bothVideoGenerationsTrainAndAreEvaluated() throws IOException {
    Videos.drifting(folder, 1, 1);
    Files.writeString(folder.resolve("list.csv"), "left/0.mp4 0\nright/1.mp4 1\n");
    Cli.run(
            "pretrain",
            write(
                """
                app: vjepa
                data: {datasets: ["HERE/list.csv"], batch_size: 2, num_frames: 4, tubelet_size: 2, sampling_rate: 2, clip_duration: null, crop_size: 16, patch_size: 4}
                logging: {folder: "HERE/first"}
                loss: {loss_exp: 1.0, reg_coeff: 0.0}
                meta: {seed: 234, dtype: float16}
                model: {model_name: vit_tiny, pred_depth: 1, pred_embed_dim: 24, uniform_power: true}
                """
                    + TUBES
                    + "- {ratio: 0.75}\n"
                    + OPTIMISATION
                    + "  ipe: 1\n  clip_grad: 10.0\n"),
            "--set=model.depth=1")
        .succeeded();
    assertThat(ImagePreprocessing.of(manifest("first").preprocessing()).fps()).isEqualTo(15);

    Cli.run(
            "pretrain",
            "--fname="
                + write(
                    """
                    app: vjepa
                    folder: $LOGS
                    data: {datasets: ["HERE/list.csv", "HERE/list.csv"], datasets_weights: [0.3, 0.7], batch_size: 2, dataset_fpcs: [4, 4], fps: 4, tubelet_size: 2, crop_size: 16, patch_size: 4}
                    model: {model_name: vit_tiny, pred_depth: 1, pred_embed_dim: 24, pred_num_heads: 2, use_rope: true}
                    """
                        + TUBES
                        + OPTIMISATION),
            "--set=model.depth=1",
            "--out",
            folder.resolve("second"))
        .succeeded();
    assertThat(manifest("second").architecture().encoder().positions().scheme())
        .isEqualTo(Positions.Scheme.ROTARY);

    String videos =
        "{dataset_train: \"HERE/list.csv\", dataset_val: \"HERE/list.csv\", frames_per_clip: 2,"
            + " frame_step: 4, num_segments: 2, num_views_per_segment: 3}";
    Cli.run(
            "--fname",
            write(
                """
                eval_name: video_classification_frozen
                tag: first
                data: %s
                optimization: {attend_across_segments: true, num_epochs: 1, resolution: 16, batch_size: 2, lr: 0.001, weight_decay: 0.01}
                pretrain: {folder: "HERE", checkpoint: first}
                """
                    .formatted(videos)),
            "--set=head.least_steps=2",
            "--set=head.copies=1")
        .succeeded();
    Cli.run(
            "--fname",
            write(
                """
                eval_name: video_classification_frozen
                folder: "HERE"
                tag: second
                experiment:
                  classifier: {num_heads: 16, num_probe_blocks: 2}
                  data: %s
                  optimization: {batch_size: 2, num_epochs: 1, multihead_kwargs: [{lr: 0.005, weight_decay: 0.01, final_weight_decay: 0.01}, {lr: 0.003}]}
                model_kwargs: {checkpoint: "HERE/second"}
                """
                    .formatted(videos)),
            "--set=head.least_steps=2",
            "--set=head.copies=1")
        .succeeded();
    for (String tag : List.of("first", "second")) {
      Manifest fitted = manifest("video_classification_frozen/" + tag);
      assertThat(ProbeSpec.samplingOf(fitted.architecture().heads().get("classify")))
          .isEqualTo(new Sampling(2, 3));
      assertThat(ImagePreprocessing.of(fitted.preprocessing()).frames()).isEqualTo(2);
    }
  }

  @Test
  void aRecipeOfOurOwnMayFollowFname() {
    String recipe = Cli.tinyRecipe().toString();
    assertThat(MetaArguments.expand(List.of("--fname", recipe, "--dry-run")))
        .containsExactly("pretrain", recipe, "--dry-run");
  }

  @Test
  void whatCannotBeRunIsRefusedByItsKey() throws IOException {
    Cli.run("--fname", write("app: vjepa_droid\n")).failedWith("app is \"vjepa_droid\"");
    Cli.run("--fname", write("app: vjepa\nmodel: {model_name: resnet}\n"))
        .failedWith("Choose from [vit_base");
    Cli.run("--fname", write("app: vjepa\n")).failedWith("model.model_name is missing");
  }

  private Manifest manifest(String name) {
    return Bundle.open(folder.resolve(name)).manifest();
  }

  private Path write(String yaml) throws IOException {
    return Files.writeString(
        Files.createTempFile(folder, "meta", ".yaml"),
        yaml.replace("HERE", folder.toString().replace('\\', '/')));
  }
}
