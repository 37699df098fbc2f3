package io.jepa4j.trainer.recipe;

import io.jepa4j.core.layer.Transformer;
import io.jepa4j.core.network.Encoder;
import io.jepa4j.core.network.PatchStem;
import io.jepa4j.core.network.Positions;
import io.jepa4j.core.network.Stem;
import io.jepa4j.core.vision.ConvolutionStem;
import io.jepa4j.core.vision.ImagePreprocessing;
import io.jepa4j.trainer.cells.CellSettings;
import io.jepa4j.trainer.logs.LogSettings;
import io.jepa4j.trainer.recipe.PredictorSettings.Distance;
import io.jepa4j.trainer.series.SeriesSettings;
import io.jepa4j.trainer.text.LlmJepaSettings;
import io.jepa4j.trainer.text.TextSettings;
import io.jepa4j.trainer.vision.data.AugmentSettings;
import io.jepa4j.trainer.vision.data.VideoSettings;
import io.jepa4j.trainer.vision.decode.DecoderSettings;
import java.util.List;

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
            : new ConvolutionStem.Spec(
                model.stemChannels(),
                model.stemStrides(),
                tubelet,
                tubelet == null ? null : video.motionGain());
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

  public static Transformer.Spec transformer(int width, int depth, int heads, int mlpWidth) {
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
}
