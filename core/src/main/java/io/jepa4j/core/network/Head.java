package io.jepa4j.core.network;

import com.fasterxml.jackson.annotation.JsonSubTypes;
import com.fasterxml.jackson.annotation.JsonTypeInfo;
import io.jepa4j.core.layer.Ops;
import io.jepa4j.core.layer.Parameters;
import java.util.List;
import java.util.Map;
import java.util.function.Function;

/**
 * Reads a frozen encoder's tokens and answers one kind of question, most often with a logit per
 * label.
 */
public interface Head {
  /** What a head is for. */
  enum Task {
    CLASSIFY("Add one with `jepa4j fit classify`."),
    PERTURB("Pretrain one on a screen, whose cells are labelled with their perturbations."),
    SEGMENT("Add one with `jepa4j fit segment`."),
    FORECAST("Add one with `jepa4j fit forecast`."),
    GENERATE("Use one such as distilbert/distilgpt2, or pretrain with the recipe llm-jepa-tiny.");

    private final String remedy;

    Task(String remedy) {
      this.remedy = remedy;
    }

    /** How to come by such a head. */
    public String remedy() {
      return remedy;
    }
  }

  /** Describes a head. These suit any encoder; a modality registers its own as stored types. */
  @JsonTypeInfo(use = JsonTypeInfo.Id.NAME, property = "type")
  @JsonSubTypes({
    @JsonSubTypes.Type(value = LinearProbe.Spec.class, name = "linear"),
    @JsonSubTypes.Type(value = AttentiveProbe.Spec.class, name = "attentive"),
    @JsonSubTypes.Type(value = NearestCentre.Spec.class, name = "centres"),
  })
  interface Spec {
    default List<String> labels() {
      return List.of();
    }

    /** The shape of its output, for an encoder's input of this shape. Both leave out the batch. */
    default int[] output(int[] input, Encoder.Spec encoder) {
      return new int[] {labels().size()};
    }

    /** The shapes of what it is told beside the features that it reads, by name. */
    default Map<String, int[]> conditions() {
      return Map.of();
    }

    default Task task() {
      return Task.CLASSIFY;
    }

    /** Whether it reads the tokens of all of a video's segments at once. */
    default boolean attendsAcrossSegments() {
      return false;
    }

    /** The {@link Features} that the head reads. */
    default List<String> reads(Encoder.Spec encoder) {
      return Features.withPadding(List.of(Features.TOKENS), encoder);
    }

    Head build(Parameters parameters, Encoder encoder);
  }

  /** From the features that it reads, by name, to [batch, labels, ...]. */
  <T> T apply(Ops<T> ops, Function<String, T> features);
}
