package io.jepa4j.export.vision;

import static io.jepa4j.core.error.Jepa4jException.Kind.UNSUITABLE;

import com.fasterxml.jackson.databind.JsonNode;
import io.jepa4j.core.vision.ImagePreprocessing;
import io.jepa4j.core.vision.image.Resampler;
import io.jepa4j.export.family.HuggingFaceModel;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * Reads the preprocessing of a Hugging Face folder, with each family's defaults for what it leaves
 * out.
 */
final class Processors {
  static final String IMAGE_PROCESSOR = "preprocessor_config.json";
  static final String VIDEO_PROCESSOR = "video_preprocessor_config.json";
  private static final List<Double> HALVES = List.of(0.5, 0.5, 0.5);
  private static final int DEFAULT_FRAMES = 16;

  /** The rate at which V-JEPA 2 read videos in pretraining. */
  static final Double VJEPA2_FPS = 4.0;

  private Processors() {}

  /** ViT's and I-JEPA's processor stretches the picture; DINOv2's scales and crops it. */
  static ImagePreprocessing image(HuggingFaceModel model, int[] modelSize, boolean dino) {
    JsonNode config = model.settings(IMAGE_PROCESSOR);
    JsonNode size = config.path("size");
    boolean crops = config.path("do_center_crop").asBoolean(dino);
    int[] input =
        crops ? pair(config.path("crop_size"), new int[] {224, 224}) : pair(size, modelSize);
    if (crops
        ? size.has("height") && !Arrays.equals(pair(size, input), input)
        : size.has("shortest_edge")) {
      throw UNSUITABLE.because(
          "%s must either stretch to one size, or scale the short side and crop. Edit its"
              + " \"size\".",
          IMAGE_PROCESSOR);
    }
    Integer shortSide =
        crops && !size.has("height") ? size.path("shortest_edge").asInt(size.asInt(256)) : null;
    return build(config, input, shortSide, dino ? 3 : 2, dino, null);
  }

  /** V-JEPA 2's processor works its short side out from the crop, whatever its "size" says. */
  static ImagePreprocessing video(HuggingFaceModel model, int cropSize, int trainedFrames) {
    JsonNode config = model.settings(VIDEO_PROCESSOR);
    int[] input = {cropSize, cropSize};
    return build(
        config, input, cropSize * 256 / 224, 2, true, Math.min(trainedFrames, DEFAULT_FRAMES));
  }

  /** A size given as a number, as [height, width] or as an object. */
  static int[] pair(JsonNode size, int[] otherwise) {
    if (size.isInt()) {
      return new int[] {size.asInt(), size.asInt()};
    }
    if (size.isArray()) {
      return new int[] {size.path(0).asInt(), size.path(1).asInt()};
    }
    return size.has("height")
        ? new int[] {size.path("height").asInt(), size.path("width").asInt()}
        : otherwise;
  }

  private static ImagePreprocessing build(
      JsonNode config,
      int[] input,
      @Nullable Integer shortSide,
      int resample,
      boolean imageNet,
      @Nullable Integer frames) {
    Resampler.Filter filter =
        switch (config.path("resample").asInt(resample)) {
          case 1 -> Resampler.Filter.LANCZOS;
          case 2 -> Resampler.Filter.BILINEAR;
          case 3 -> Resampler.Filter.BICUBIC;
          default ->
              throw UNSUITABLE.because(
                  "the processor's \"resample\" is %s. Set it to 1 (Lanczos), 2 (bilinear) or 3"
                      + " (bicubic).",
                  config.get("resample"));
        };
    // Our statistics are on a scale of 0 to 1, so another rescaling moves into them.
    double scale =
        255
            * (config.path("do_rescale").asBoolean(true)
                ? config.path("rescale_factor").asDouble(1 / 255.0)
                : 1);
    boolean normalize = config.path("do_normalize").asBoolean(true);
    List<Double> mean =
        normalize
            ? channels(
                config.path("image_mean"), imageNet ? ImagePreprocessing.IMAGENET_MEAN : HALVES)
            : List.of(0.0, 0.0, 0.0);
    List<Double> std =
        normalize
            ? channels(
                config.path("image_std"), imageNet ? ImagePreprocessing.IMAGENET_STD : HALVES)
            : List.of(1.0, 1.0, 1.0);
    UnaryOperator<List<Double>> rescale =
        values -> values.stream().map(value -> value / scale).toList();
    return new ImagePreprocessing(
        input[0],
        input[1],
        shortSide,
        filter,
        rescale.apply(mean),
        rescale.apply(std),
        frames,
        frames == null ? null : VJEPA2_FPS);
  }

  private static List<Double> channels(JsonNode values, List<Double> otherwise) {
    if (values.isNumber()) {
      return Collections.nCopies(3, values.asDouble());
    }
    return values.isArray() ? values.valueStream().map(JsonNode::asDouble).toList() : otherwise;
  }
}
