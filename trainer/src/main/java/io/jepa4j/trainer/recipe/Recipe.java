package io.jepa4j.trainer.recipe;

import io.jepa4j.core.error.Checks;
import io.jepa4j.core.input.ImagePreprocessing;
import io.jepa4j.core.layer.Transformer;
import io.jepa4j.core.network.ConvolutionStem;
import io.jepa4j.core.network.Encoder;
import io.jepa4j.core.network.PatchStem;
import io.jepa4j.core.network.Positions;
import io.jepa4j.core.network.Predictor;
import io.jepa4j.core.network.Stem;
import java.util.List;

/** A complete, checked recipe. Its components are the sections of {@code configs/defaults.yaml}. */
public record Recipe(
    Method objective,
    ModelSettings model,
    PredictorSettings predictor,
    MaskSettings mask,
    AugmentSettings augment,
    IJepaSettings ijepa,
    LeJepaSettings lejepa,
    TeacherSettings teacher,
    HeadSettings head,
    OptimiserSettings optimiser,
    TrainingSettings training,
    CardSettings card) {

  /** The pretraining objectives. */
  public enum Method {
    IJEPA,
    LEJEPA
  }

  /** The encoder. Without stem channels it cuts patches. */
  public record ModelSettings(
      int imageSize,
      int patchSize,
      List<Integer> stemChannels,
      List<Integer> stemStrides,
      int width,
      int depth,
      int heads,
      int mlpWidth) {
    public ImagePreprocessing preprocessing() {
      return ImagePreprocessing.square(imageSize);
    }

    public Encoder.Spec encoder() {
      Stem.Spec stem =
          stemChannels.isEmpty()
              ? new PatchStem.Spec(List.of(patchSize, patchSize))
              : new ConvolutionStem.Spec(stemChannels, stemStrides);
      Positions.Spec positions =
          new Positions.Spec(Positions.Scheme.SINCOS, stem.grid(preprocessing().shape()));
      return new Encoder.Spec(
          stem,
          positions,
          false,
          Transformer.Spec.of(width, depth, heads, mlpWidth > 0 ? mlpWidth : 4 * width));
    }
  }

  /** The predictor. */
  public record PredictorSettings(
      int width, int depth, int heads, int mlpWidth, boolean whitenTargets) {
    public PredictorSettings {
      Checks.range("predictor.depth", depth, 1, 256);
    }

    public Predictor.Spec spec() {
      return new Predictor.Spec(
          Transformer.Spec.of(width, depth, heads, mlpWidth > 0 ? mlpWidth : 4 * width),
          whitenTargets);
    }
  }

  /** What is hidden from the context encoder. */
  public record MaskSettings(
      int targets, Range targetScale, Range aspectRatio, Range contextScale, boolean joint) {
    public MaskSettings {
      Checks.range("mask.targets", targets, 1, 64);
      targetScale.check("mask.target_scale", 0.001, 1);
      aspectRatio.check("mask.aspect_ratio", 0.1, 10);
      contextScale.check("mask.context_scale", 0.001, 1);
    }
  }

  /** How views of an image differ. */
  public record AugmentSettings(
      Range cropScale, boolean flip, double rotation, double colourJitter, double grey) {
    public AugmentSettings {
      cropScale.check("augment.crop_scale", 0.01, 1);
      Checks.range("augment.rotation", rotation, 0, 180);
      Checks.range("augment.colour_jitter", colourJitter, 0, 1);
      Checks.range("augment.grey", grey, 0, 1);
    }
  }

  /** I-JEPA's moving-average target encoder. */
  public record IJepaSettings(Range momentum) {
    public IJepaSettings {
      momentum.check("ijepa.momentum", 0, 1);
    }
  }

  /** LeJEPA's views, projector and regulariser. */
  public record LeJepaSettings(int views, double lambda, List<Integer> projector, int directions) {
    public LeJepaSettings {
      Checks.range("lejepa.views", views, 2, 16);
      Checks.range("lejepa.lambda", lambda, 0, 1);
      Checks.range("the length of lejepa.projector", projector.size(), 1, 8);
      projector.forEach(width -> Checks.range("lejepa.projector", width, 1, 16_384));
      Checks.range("lejepa.directions", directions, 1, 16_384);
    }
  }

  /** The frozen target encoder of {@code --teacher}. */
  public record TeacherSettings(int imageSize) {
    public TeacherSettings {
      Checks.range("teacher.image_size", imageSize, 0, 4096);
    }
  }

  /** The heads that can be fitted. */
  public enum HeadType {
    ATTENTIVE,
    LINEAR,
    DECODER,
    CONVOLUTION
  }

  /** The head of a fit, and how its data is used. */
  public record HeadSettings(
      HeadType type,
      int width,
      double dice,
      int copies,
      double validation,
      double fineTuneLearningRate) {
    public HeadSettings {
      Checks.range("head.width", width, 8, 4096);
      Checks.range("head.dice", dice, 0, 100);
      Checks.range("head.copies", copies, 1, 1000);
      Checks.range("head.validation", validation, 0.001, 0.9);
      Checks.range("head.fine_tune_learning_rate", fineTuneLearningRate, 0, 1);
    }
  }

  /** The optimisers. */
  public enum OptimiserName {
    ADAMW,
    MUON
  }

  /** The optimiser and its schedules. */
  public record OptimiserSettings(
      OptimiserName name,
      double learningRate,
      double startLearningRate,
      double finalLearningRate,
      double warmup,
      Range weightDecay,
      Range betas,
      double clip) {
    public OptimiserSettings {
      Checks.range("optimiser.learning_rate", learningRate, 0, Float.MAX_VALUE);
      Checks.range("optimiser.start_learning_rate", startLearningRate, 0, 1);
      Checks.range("optimiser.final_learning_rate", finalLearningRate, 0, 1);
      Checks.range("optimiser.warmup (a share of the run)", warmup, 0, 0.9);
      weightDecay.check("optimiser.weight_decay", 0, 10);
      betas.check("optimiser.betas", 0, 0.99999);
      Checks.range("optimiser.clip", clip, 0, 1e9);
    }
  }

  /** The number format of products in training. */
  public enum Arithmetic {
    AUTO,
    BF16,
    FP32
  }

  /** The length and housekeeping of a run. */
  public record TrainingSettings(
      int batchSize,
      int steps,
      double epochs,
      int seed,
      Arithmetic precision,
      double checkpointSeconds,
      double maxUnreadable) {
    public TrainingSettings {
      Checks.range("training.batch_size", batchSize, 2, 65_536);
      Checks.range("training.steps", steps, 0, Integer.MAX_VALUE);
      Checks.range("training.epochs", epochs, 0.001, 1e6);
      Checks.range("training.checkpoint_seconds", checkpointSeconds, 0, 1e9);
      Checks.range("training.max_unreadable", maxUnreadable, 0, 0.9);
    }

    /** The length of a run over this many inputs. */
    public int totalSteps(int inputs) {
      return steps > 0 ? steps : (int) Math.ceil(epochs * inputs / batchSize);
    }
  }

  /** What the bundle says about itself. */
  public record CardSettings(String description, String licence, String data) {}
}
