package io.jepa4j.trainer.recipe;

import com.fasterxml.jackson.annotation.JsonAnyGetter;
import com.fasterxml.jackson.annotation.JsonAnySetter;
import com.fasterxml.jackson.annotation.JsonRootName;
import com.fasterxml.jackson.databind.JsonNode;
import io.jepa4j.core.layer.Transformer;
import io.jepa4j.core.network.Encoder;
import io.jepa4j.core.network.Positions;
import io.jepa4j.core.network.Stem;
import io.jepa4j.core.storage.Json;
import io.jepa4j.trainer.recipe.PredictorSettings.Distance;
import java.util.Map;

/**
 * A complete, checked recipe. Its components are the sections of {@code configs/defaults.yaml}.
 *
 * @param sections those that belong to one modality; see {@link #section}
 */
public record Recipe(
    String modality,
    Method objective,
    ModelSettings model,
    PredictorSettings predictor,
    MaskSettings mask,
    AugmentSettings augment,
    IJepaSettings ijepa,
    LeJepaSettings lejepa,
    VicRegSettings vicreg,
    TeacherSettings teacher,
    HeadSettings head,
    OptimiserSettings optimiser,
    TrainingSettings training,
    CardSettings card,
    @JsonAnyGetter @JsonAnySetter Map<String, JsonNode> sections) {

  /** Reads a modality's section into its record. */
  public <S extends Record> S section(Class<S> type) {
    return Json.MAPPER.convertValue(sections.get(sectionName(type)), type);
  }

  /** A section's record gives its key in the recipe with {@link JsonRootName}. */
  public static String sectionName(Class<? extends Record> type) {
    return type.getAnnotation(JsonRootName.class).value();
  }

  /** The encoder of a new model, with a modality's stem for inputs of a shape. */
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
