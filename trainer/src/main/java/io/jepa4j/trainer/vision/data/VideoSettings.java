package io.jepa4j.trainer.vision.data;

import static io.jepa4j.core.error.Jepa4jException.Kind.INVALID;

import com.fasterxml.jackson.annotation.JsonRootName;
import io.jepa4j.core.error.Checks;

/** The clips of a video encoder. With 0 frames it is an image encoder. */
@JsonRootName("video")
public record VideoSettings(int frames, int tubelet, double fps, double motionGain) {
  public VideoSettings {
    Checks.range("video.frames", frames, 0, 256);
    Checks.range("video.tubelet", tubelet, 1, 256);
    Checks.range("video.fps", fps, 0.01, 1000);
    Checks.range("video.motion_gain", motionGain, 1, 64);
    if (frames % tubelet != 0) {
      throw INVALID.because(
          "video.frames is %d. Give a multiple of the tubelet, %d.", frames, tubelet);
    }
  }
}
