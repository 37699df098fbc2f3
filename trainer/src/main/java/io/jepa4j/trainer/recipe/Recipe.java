package io.jepa4j.trainer.recipe;

import io.jepa4j.core.error.Checks;
import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.input.ImagePreprocessing;
import io.jepa4j.core.layer.Transformer;
import io.jepa4j.core.network.ConvolutionStem;
import io.jepa4j.core.network.Denoiser;
import io.jepa4j.core.network.Encoder;
import io.jepa4j.core.network.PatchStem;
import io.jepa4j.core.network.Positions;
import io.jepa4j.core.network.Predictor;
import io.jepa4j.core.network.Stem;
import io.jepa4j.core.series.SeriesText;
import java.util.List;
import java.util.function.IntUnaryOperator;
import java.util.function.UnaryOperator;

/** A complete, checked recipe. Its components are the sections of {@code configs/defaults.yaml}. */
public record Recipe(
    String modality,
    Method objective,
    ModelSettings model,
    VideoSettings video,
    SeriesSettings series,
    LogSettings logs,
    PredictorSettings predictor,
    MaskSettings mask,
    AugmentSettings augment,
    IJepaSettings ijepa,
    LeJepaSettings lejepa,
    VicRegSettings vicreg,
    CellSettings cells,
    TextSettings text,
    LlmJepaSettings llmJepa,
    TeacherSettings teacher,
    HeadSettings head,
    DecoderSettings decoder,
    OptimiserSettings optimiser,
    TrainingSettings training,
    CardSettings card) {

  /** How a new model reads its inputs. */
  public ImagePreprocessing preprocessing() {
    ImagePreprocessing square = ImagePreprocessing.square(model.imageSize());
    return video.frames() == 0 ? square : square.withFrames(video.frames()).withFps(video.fps());
  }

  /** The encoder of a new model. */
  public Encoder.Spec encoder() {
    Integer tubelet = video.frames() == 0 ? null : video.tubelet();
    int patch = model.patchSize();
    Stem.Spec stem =
        model.stemChannels().isEmpty()
            ? new PatchStem.Spec(
                tubelet == null ? List.of(patch, patch) : List.of(tubelet, patch, patch))
            : new ConvolutionStem.Spec(model.stemChannels(), model.stemStrides(), tubelet, tubelet == null ? null : video.motionGain());
    return encoder(stem, preprocessing().shape());
  }

  /** The encoder of a new model, with another modality's stem for inputs of a shape. */
  public Encoder.Spec encoder(Stem.Spec stem, int[] input) {
    return new Encoder.Spec(
        stem, new Positions.Spec(model.positions(), stem.grid(input)), false, model.transformer());
  }

  /** The distance between predicted and true latents; never {@code auto}. */
  public Distance distance() {
    if (predictor.loss() != Distance.AUTO) {
      return predictor.loss();
    }
    return objective == Method.VJEPA ? Distance.L1 : Distance.SMOOTH_L1;
  }

  private static Transformer.Spec transformer(int width, int depth, int heads, int mlpWidth) {
    return Transformer.Spec.of(width, depth, heads, mlpWidth > 0 ? mlpWidth : 4 * width);
  }

  /** The pretraining objectives. */
  public enum Method {
    IJEPA,
    VJEPA,
    LEJEPA,
    LLM_JEPA,
    VICREG;

    /** Whether it compares views, rather than predicting what is hidden. */
    public boolean matchesViews() {
      return this == LEJEPA || this == VICREG;
    }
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
      int mlpWidth,
      Positions.Scheme positions) {
    public Transformer.Spec transformer() {
      return Recipe.transformer(width, depth, heads, mlpWidth);
    }
  }

  /** The clips of a video encoder. With 0 frames it is an image encoder. */
  public record VideoSettings(int frames, int tubelet, double fps, double motionGain) {
    public VideoSettings {
      Checks.range("video.frames", frames, 0, 256);
      Checks.range("video.tubelet", tubelet, 1, 256);
      Checks.range("video.fps", fps, 0.01, 1000);
Checks.range("video.motion_gain", motionGain, 1, 64);
      if (frames % tubelet != 0) {
        throw Jepa4jException.Kind.INVALID.because(
            "video.frames is %d. Give a multiple of the tubelet, %d.", frames, tubelet);
      }
    }
  }

  /** How a new model reads time series. Without dilations it cuts plain patches. */
  public record SeriesSettings(SeriesText.Layout layout, int steps, List<Integer> dilations) {
    public SeriesSettings {
      Checks.range("series.steps", steps, 8, 1 << 14);
    }
  }

  /** The losses on latents. */
  public enum Distance {
    AUTO,
    SMOOTH_L1,
    L1,
    L2,
    COSINE
  }

  /** The predictor. */
  public record PredictorSettings(
      int width, int depth, int heads, int mlpWidth, boolean whitenTargets, Distance loss) {
    public PredictorSettings {
      Checks.range("predictor.depth", depth, 1, 256);
    }

    public Predictor.Spec spec() {
      return new Predictor.Spec(transformer(width, depth, heads, mlpWidth), whitenTargets);
    }
  }

  /** What is hidden from the context encoder. */
  public record MaskSettings(
      int targets,
      Range targetScale,
      Range aspectRatio,
      Range contextScale,
      boolean joint,
      List<TubeSettings> tubes,
      boolean future,
      Range sizeCurriculum,
      Range countCurriculum) {
    public MaskSettings {
      Checks.range("mask.targets", targets, future ? 0 : 1, 64);
      targetScale.check("mask.target_scale", 0.001, 1);
      aspectRatio.check("mask.aspect_ratio", 0.1, 10);
      contextScale.check("mask.context_scale", 0.001, 1);
      Checks.range(
          "the number of mask.tubes and mask.future", tubes.size() + (future ? 1 : 0), 1, 16);
      sizeCurriculum.check("mask.size_curriculum", 0.01, 10);
      countCurriculum.check("mask.count_curriculum", 0.01, 10);
    }

    /** The masks at a share of the curriculum. */
    public MaskSettings at(double progress) {
      double size = sizeCurriculum.at(progress);
      UnaryOperator<Range> sized =
          scale ->
              new Range(
                  Math.max(0.001, Math.min(1, size * scale.from())),
                  Math.max(0.001, Math.min(1, size * scale.to())));
      IntUnaryOperator counted =
          count -> (int) Math.ceil(count * countCurriculum.at(progress) - 1e-9);
      List<TubeSettings> scaled =
          tubes.stream()
              .map(
                  own ->
                      new TubeSettings(
                          counted.applyAsInt(own.blocks()),
                          sized.apply(own.spatialScale()),
                          own.temporalScale(),
                          own.aspectRatio(),
                          own.scatter(),
                          own.maxTemporalKeep(),
                          own.maxKeep()))
              .toList();
      return new MaskSettings(
          counted.applyAsInt(targets),
          sized.apply(targetScale),
          aspectRatio,
          contextScale,
          joint,
          scaled,
          future,
          sizeCurriculum,
          countCurriculum);
    }
  }

  /** One of V-JEPA's masks: the union of some boxes in space and time. */
  public record TubeSettings(
      int blocks,
      Range spatialScale,
      Range temporalScale,
      Range aspectRatio,
      double scatter,
      double maxTemporalKeep,
      int maxKeep) {
    public TubeSettings {
      Checks.range("blocks of mask.tubes", blocks, scatter > 0 ? 0 : 1, 256);
      Checks.range("scatter of mask.tubes", scatter, 0, 0.99);
      spatialScale.check("spatial_scale of mask.tubes", 0.001, 1);
      temporalScale.check("temporal_scale of mask.tubes", 0.001, 1);
      aspectRatio.check("aspect_ratio of mask.tubes", 0.1, 10);
      Checks.range("max_temporal_keep of mask.tubes", maxTemporalKeep, 0, 1);
      Checks.range("max_keep of mask.tubes", maxKeep, 0, 1e9);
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

  /** I-JEPA's and V-JEPA's moving-average target encoder. */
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

  /** The weights of VICReg's terms, and that of the last two beside masked prediction. */
  public record VicRegSettings(
      double invariance, double variance, double covariance, double regulariser) {
    public VicRegSettings {
      Checks.range("vicreg.invariance", invariance, 0, 1e6);
      Checks.range("vicreg.variance", variance, 0, 1e6);
      Checks.range("vicreg.covariance", covariance, 0, 1e6);
      Checks.range("vicreg.regulariser", regulariser, 0, 1e6);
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
      int depth,
      int width,
      double dice,
      int copies,
      int leastSteps,
      double validation,
      double fineTuneLearningRate,
      int segments,
      int views) {
    public HeadSettings {
      Checks.range("head.segments", segments, 0, 64);
      Checks.range("head.views", views, 1, 5);
      Checks.range("head.depth", depth, 0, 16);
      Checks.range("head.width", width, 8, 4096);
      Checks.range("head.dice", dice, 0, 100);
      Checks.range("head.least_steps", leastSteps, 1, 1e9);
      Checks.range("head.copies", copies, 1, 1000);
      Checks.range("head.validation", validation, 0.001, 0.9);
      Checks.range("head.fine_tune_learning_rate", fineTuneLearningRate, 0, 1);
    }
  }

  /** The diffusion decoder of {@code fit decoder}. */
  public record DecoderSettings(int width, int depth, int heads, int samplingSteps) {
    public DecoderSettings {
      Checks.range("decoder.sampling_steps", samplingSteps, 1, 1000);
    }

    public Denoiser.Spec spec() {
      return new Denoiser.Spec(transformer(width, depth, heads, 2 * width));
    }
  }

  /** The optimisers. */
  public enum OptimiserName {
    ADAMW,
    ADAM,
    SGD,
    LAMB,
    MUON
  }

  /** How the learning rate falls. */
  public enum Decay {
    COSINE,
    LINEAR
  }

  /** The optimiser and its schedules. */
  public record OptimiserSettings(
      OptimiserName name,
      double learningRate,
      double startLearningRate,
      double finalLearningRate,
      double warmup,
      Decay decay,
      double scheduleLength,
      Range weightDecay,
      Range betas,
      double epsilon,
      double clip) {
    public OptimiserSettings {
      Checks.range("optimiser.learning_rate", learningRate, 0, Float.MAX_VALUE);
      Checks.range("optimiser.start_learning_rate", startLearningRate, 0, 1);
      Checks.range("optimiser.final_learning_rate", finalLearningRate, 0, 1);
      Checks.range("optimiser.warmup (a share of the run)", warmup, 0, 0.9);
      Checks.range("optimiser.schedule_length", scheduleLength, 1, 100);
      Checks.range("optimiser.epsilon", epsilon, 1e-20, 1);
      weightDecay.check("optimiser.weight_decay", 0, 10);
      betas.check("optimiser.betas", 0, 0.99999);
      Checks.range("optimiser.clip", clip, 0, 1e9);
    }
  }

  /** The number format of products in training. */
  public enum Arithmetic {
    AUTO,
    BF16,
    FP16,
    FP32
  }

  /** The length and housekeeping of a run. */
  public record TrainingSettings(
      int batchSize,
      int accumulate,
      int steps,
      double epochs,
      int seed,
      Arithmetic precision,
      double dropout,
      double stochasticDepth,
      double validation,
      double checkpointSeconds,
      int keepCheckpoints,
      double maxUnreadable) {
    public TrainingSettings {
      Checks.range("training.batch_size", batchSize, 2, 65_536);
      Checks.range("training.accumulate", accumulate, 1, 4096);
      Checks.range("training.dropout", dropout, 0, 0.9);
      Checks.range("training.stochastic_depth", stochasticDepth, 0, 0.9);
      Checks.range("training.validation", validation, 0, 0.5);
      Checks.range("training.keep_checkpoints", keepCheckpoints, 1, 100_000);
      Checks.range("training.steps", steps, 0, Integer.MAX_VALUE);
      Checks.range("training.epochs", epochs, 0.001, 1e6);
      Checks.range("training.checkpoint_seconds", checkpointSeconds, 0, 1e9);
      Checks.range("training.max_unreadable", maxUnreadable, 0, 0.9);
    }

    public int inputsPerStep(int ranks) {
      return batchSize * accumulate * ranks;
    }

    /** The length of a run over this many inputs. */
    public int totalSteps(long inputs, int ranks) {
      return steps > 0 ? steps : (int) Math.ceil(epochs * inputs / inputsPerStep(ranks));
    }
  }

  /** What the bundle says about itself. */
  public record CardSettings(String description, String licence, String data) {}
}
