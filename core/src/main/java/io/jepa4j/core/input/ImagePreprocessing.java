package io.jepa4j.core.input;

import static io.jepa4j.core.error.Jepa4jException.Kind.INVALID;

import io.jepa4j.core.error.Checks;
import io.jepa4j.core.image.DeadLeaves;
import io.jepa4j.core.image.ImageDecoder;
import io.jepa4j.core.image.Picture;
import io.jepa4j.core.image.Resampler;
import io.jepa4j.core.tensor.Tensor;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Resizes, crops and standardises a picture.
 *
 * @param shortSide the picture is scaled until its shorter side has this length, and its centre is
 *     cropped; if null, it is stretched straight to the size
 * @param mean per channel, on a scale of 0 to 1
 * @param frames for a video encoder, how often a still picture is repeated; else null
 */
public record ImagePreprocessing(
    int height,
    int width,
    @Nullable Integer shortSide,
    Resampler.Filter filter,
    List<Double> mean,
    List<Double> std,
    @Nullable Integer frames)
    implements Preprocessing {
  public static final List<Double> IMAGENET_MEAN = List.of(0.485, 0.456, 0.406);
  public static final List<Double> IMAGENET_STD = List.of(0.229, 0.224, 0.225);

  public ImagePreprocessing {
    Checks.range("the image's height", height, 1, 4096);
    Checks.range("the image's width", width, 1, 4096);
    if (shortSide != null) {
      Checks.range("the resized short side", shortSide, Math.max(height, width), 8192);
    }
    if (frames != null) {
      Checks.range("the number of frames", frames, 1, 256);
    }
    if (mean.size() != 3 || std.size() != 3 || !std.stream().allMatch(value -> value > 0)) {
      throw INVALID.because(
          "mean %s and std %s: give three values each, with std above 0.", mean, std);
    }
  }

  /** The largest central square, scaled to {@code size}, with ImageNet's statistics. */
  public static ImagePreprocessing square(int size) {
    return new ImagePreprocessing(
        size, size, size, Resampler.Filter.BILINEAR, IMAGENET_MEAN, IMAGENET_STD, null);
  }

  /** The same rule at another size, cropping the same share. */
  public ImagePreprocessing withSize(int size) {
    Integer side = shortSide == null ? null : shortSide * size / Math.max(height, width);
    return new ImagePreprocessing(size, size, side, filter, mean, std, frames);
  }

  /**
   * The same, but stretching the whole picture: a segmenter must see every pixel that it labels.
   */
  public ImagePreprocessing uncropped() {
    return new ImagePreprocessing(height, width, null, filter, mean, std, frames);
  }

  public ImagePreprocessing withFrames(int count) {
    return new ImagePreprocessing(height, width, shortSide, filter, mean, std, count);
  }

  @Override
  public String modality() {
    return frames == null ? "image" : "video";
  }

  @Override
  public int[] shape() {
    return frames == null ? new int[] {3, height, width} : new int[] {3, frames, height, width};
  }

  @Override
  public Tensor apply(byte[] content, ImageDecoder decoder) {
    return apply(decoder.decode(content));
  }

  public Tensor apply(Picture picture) {
    return standardize(fit(picture));
  }

  /** A new picture of the encoder's size. */
  public Picture fit(Picture picture) {
    return Resampler.resize(picture, region(picture), width, height, filter);
  }

  /** Turns a picture that already has the right size into [channels, (frames,) height, width]. */
  public Tensor standardize(Picture sized) {
    Tensor tensor = Tensor.zeros(shape());
    float[] out = tensor.data();
    int plane = height * width;
    int perChannel = out.length / 3;
    for (int channel = 0; channel < 3; channel++) {
      float scale = (float) (1 / (255 * std.get(channel)));
      float shift = (float) (-mean.get(channel) / std.get(channel));
      int start = channel * perChannel;
      for (int i = 0; i < plane; i++) {
        out[start + i] = (sized.rgb()[3 * i + channel] & 255) * scale + shift;
      }
      for (int frame = plane; frame < perChannel; frame += plane) {
        System.arraycopy(out, start, out, start + frame, plane);
      }
    }
    return tensor;
  }

  @Override
  public Tensor example(int seed) {
    return standardize(DeadLeaves.paint(width, height, seed));
  }

  /** The centre crop of the scaled picture, in the coordinates of the original. */
  private Resampler.Box region(Picture picture) {
    if (shortSide == null) {
      return Resampler.Box.of(picture);
    }
    long shorter = Math.min(picture.width(), picture.height());
    long scaledWidth = (long) shortSide * picture.width() / shorter;
    long scaledHeight = (long) shortSide * picture.height() / shorter;
    double across = (double) picture.width() / scaledWidth;
    double down = (double) picture.height() / scaledHeight;
    long left = (scaledWidth - width) / 2;
    long top = (scaledHeight - height) / 2;
    return new Resampler.Box(left * across, top * down, width * across, height * down);
  }
}
