package io.jepa4j.core.vision;

import ai.djl.huggingface.tokenizers.Encoding;
import com.fasterxml.jackson.databind.jsontype.NamedType;
import io.jepa4j.core.modality.InputKind;
import java.util.List;
import java.util.Map;

/** Registers images and videos. */
public final class VisionKind implements InputKind {
  @Override
  public String description() {
    return "an image or a video";
  }

  @Override
  public Map<String, Encoding> requestKeys() {
    return Map.of("image", Encoding.BASE64, "video", Encoding.BASE64);
  }

  @Override
  public List<NamedType> storedTypes() {
    return List.of(
        new NamedType(ImagePreprocessing.class, "pixels"),
        new NamedType(ConvolutionStem.Spec.class, "convolutions"),
        new NamedType(ConvolutionSegmenter.Spec.class, "convolution"),
        new NamedType(DecoderSegmenter.Spec.class, "decoder"));
  }

  @Override
  public boolean recognises(byte[] start) {
    return FootageFiles.recognises(start);
  }

  @Override
  public boolean suggestedBy(String fileName) {
    return FootageFiles.suggestedBy(fileName);
  }
}
