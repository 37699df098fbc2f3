package io.jepa4j.core.vision;

import static io.jepa4j.core.error.Jepa4jException.Kind.INVALID;
import static io.jepa4j.core.error.Jepa4jException.Kind.UNSUITABLE;
import static java.util.Objects.requireNonNullElse;

import io.jepa4j.core.error.Checks;
import io.jepa4j.core.input.InputLimits;
import io.jepa4j.core.input.Preprocessing;
import io.jepa4j.core.storage.Content;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.core.vision.image.DeadLeaves;
import io.jepa4j.core.vision.image.ImageDecoder;
import io.jepa4j.core.vision.image.Picture;
import io.jepa4j.core.vision.image.Resampler;
import io.jepa4j.core.vision.image.ValueRange;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Resizes, crops and standardises a picture, or the frames of a clip.
 *
 * @param shortSide the picture is scaled until its shorter side has this length, and its centre is
 *     cropped; if null, it is stretched straight to the size
 * @param mean per channel, on a scale of 0 to 1
 * @param frames for a video encoder, the frames of a clip; else null
 * @param fps the rate at which they are taken from a video; null is V-JEPA's
 * @param stillFrames how many frames a still picture becomes; null for those of a clip
 * @param valueRange black and white in images of more than 8 bits; null finds each image's own
 */
public record ImagePreprocessing(
    int height,
    int width,
    @Nullable Integer shortSide,
    Resampler.Filter filter,
    List<Double> mean,
    List<Double> std,
    @Nullable Integer frames,
    @Nullable Double fps,
    @Nullable Integer stillFrames,
    @Nullable ValueRange valueRange)
    implements Preprocessing {
  public static final List<Double> IMAGENET_MEAN = List.of(0.485, 0.456, 0.406);
  public static final List<Double> IMAGENET_STD = List.of(0.229, 0.224, 0.225);

  /** Every fourth frame of a video at 30 a second. */
  private static final double USUAL_FPS = 7.5;

  public ImagePreprocessing {
    if (fps != null) {
      Checks.range("the frames per second", fps, 0.01, 1000);
    }
    Checks.range("the image's height", height, 1, 4096);
    Checks.range("the image's width", width, 1, 4096);
    if (shortSide != null) {
      Checks.range("the resized short side", shortSide, Math.max(height, width), 8192);
    }
    if (frames != null) {
      Checks.range("the number of frames", frames, 1, 256);
    }
    if (stillFrames != null) {
      Checks.range("the frames of a still", stillFrames, 1, requireNonNullElse(frames, 1));
    }
    if (mean.size() != 3 || std.size() != 3 || !std.stream().allMatch(value -> value > 0)) {
      throw INVALID.because(
          "mean %s and std %s: give three values each, with std above 0.", mean, std);
    }
  }

  public ImagePreprocessing(
      int height,
      int width,
      @Nullable Integer shortSide,
      Resampler.Filter filter,
      List<Double> mean,
      List<Double> std,
      @Nullable Integer frames,
      @Nullable Double fps) {
    this(height, width, shortSide, filter, mean, std, frames, fps, null, null);
  }

  /** The largest central square, scaled to {@code size}, with ImageNet's statistics. */
  public static ImagePreprocessing square(int size) {
    return new ImagePreprocessing(
        size, size, size, Resampler.Filter.BILINEAR, IMAGENET_MEAN, IMAGENET_STD, null, null);
  }

  /** This preprocessing at another size, cropping the same share. */
  public ImagePreprocessing withSize(int size) {
    Integer side = shortSide == null ? null : shortSide * size / Math.max(height, width);
    return new ImagePreprocessing(
        size, size, side, filter, mean, std, frames, fps, stillFrames, valueRange);
  }

  /**
   * This preprocessing, but stretching the whole picture: a segmenter must see every pixel that it
   * labels.
   */
  public ImagePreprocessing uncropped() {
    return new ImagePreprocessing(
        height, width, null, filter, mean, std, frames, fps, stillFrames, valueRange);
  }

  public ImagePreprocessing withFrames(int count) {
    return new ImagePreprocessing(
        height, width, shortSide, filter, mean, std, count, fps, stillFrames, valueRange);
  }

  public ImagePreprocessing withFps(double rate) {
    return new ImagePreprocessing(
        height, width, shortSide, filter, mean, std, frames, rate, stillFrames, valueRange);
  }

  public ImagePreprocessing withStillFrames(@Nullable Integer count) {
    return new ImagePreprocessing(
        height, width, shortSide, filter, mean, std, frames, fps, count, valueRange);
  }

  public ImagePreprocessing withValueRange(ValueRange range) {
    return new ImagePreprocessing(
        height, width, shortSide, filter, mean, std, frames, fps, stillFrames, range);
  }

  /** Decodes the user's own images as this model sees them. */
  public ImageDecoder decoder() {
    return new ImageDecoder(InputLimits.LOCAL, valueRange);
  }

  /** The preprocessing of a still picture, which may make a shorter clip of it. */
  public ImagePreprocessing ofStills() {
    return stillFrames == null ? this : withFrames(stillFrames);
  }

  /** The frames of one input: 1 for an image encoder. */
  public int frameCount() {
    return frames == null ? 1 : frames;
  }

  /** The rate at which a video is read. An image encoder looks once a second. */
  public double framesPerSecond() {
    return fps != null ? fps : frames == null ? 1 : USUAL_FPS;
  }

  @Override
  public String modality() {
    return frames == null ? "image" : "video";
  }

  @Override
  public Claim claim(byte[] start) {
    return FootageFiles.recognises(start) ? Claim.STRONG : Claim.NONE;
  }

  @Override
  public int[] shape() {
    return frames == null ? new int[] {3, height, width} : new int[] {3, frames, height, width};
  }

  @Override
  public Clips open(Content content, InputLimits limits) {
    // With twice the pixels left, the result is still shaped by the encoder's own filter.
    int minSide = 2 * (shortSide != null ? shortSide : Math.max(height, width));
    return new Clips(this, FootageFiles.open(content, limits, frames != null, minSide, valueRange));
  }

  /** Refuses the preprocessing of another modality. */
  public static ImagePreprocessing of(Preprocessing preprocessing) {
    if (preprocessing instanceof ImagePreprocessing pixels) {
      return pixels;
    }
    throw UNSUITABLE.because(
        "this works on pictures, and the model's modality is %s. Choose an image or a video model.",
        preprocessing.modality());
  }

  public Tensor apply(Picture picture) {
    return standardize(fit(picture));
  }

  /** A new picture of the encoder's size. */
  public Picture fit(Picture picture) {
    return Resampler.resize(picture, region(picture), width, height, filter);
  }

  /**
   * So many crops, from one end of the longer side to the other, each as large as fits. One is the
   * usual crop.
   */
  public List<Picture> fit(Picture picture, int views) {
    if (views == 1) {
      return List.of(fit(picture));
    }
    double scale = Math.min((double) picture.width() / width, (double) picture.height() / height);
    double across = Math.max(0, picture.width() - scale * width) / (views - 1);
    double down = Math.max(0, picture.height() - scale * height) / (views - 1);
    return IntStream.range(0, views)
        .mapToObj(i -> new Resampler.Box(i * across, i * down, scale * width, scale * height))
        .map(box -> Resampler.resize(picture, box, width, height, filter))
        .toList();
  }

  /** Turns a picture that already has the right size into [channels, (frames,) height, width]. */
  public Tensor standardize(Picture sized) {
    return standardize(List.of(sized));
  }

  /**
   * Turns frames of the right size into [channels, frames, height, width]. If they are too few, the
   * last repeats.
   */
  public Tensor standardize(List<Picture> sized) {
    Tensor tensor = Tensor.zeros(shape());
    float[] out = tensor.data();
    int plane = height * width;
    for (int channel = 0, at = 0; channel < 3; channel++) {
      float scale = (float) (1 / (255 * std.get(channel)));
      float shift = (float) (-mean.get(channel) / std.get(channel));
      for (int frame = 0; frame < frameCount(); frame++, at += plane) {
        byte[] rgb = sized.get(Math.min(frame, sized.size() - 1)).rgb();
        for (int i = 0; i < plane; i++) {
          out[at + i] = (rgb[3 * i + channel] & 255) * scale + shift;
        }
      }
    }
    return tensor;
  }

  /** Undoes {@link #standardize} for one frame. */
  public Picture picture(Tensor input, int frame) {
    Picture picture = Picture.blank(width, height);
    int plane = height * width;
    for (int i = 0; i < 3 * plane; i++) {
      int channel = i % 3;
      double level =
          input.data()[(channel * (input.data().length / 3 / plane) + frame) * plane + i / 3]
                  * std.get(channel)
              + mean.get(channel);
      picture.rgb()[i] = (byte) Math.max(0, Math.min(255, Math.round(255 * level)));
    }
    return picture;
  }

  @Override
  public Tensor example(int seed) {
    int drift = frameCount() - 1; // A clip pans by a pixel a frame.
    Picture scene = DeadLeaves.paint(width + drift, height, seed);
    return standardize(
        IntStream.rangeClosed(0, drift)
            .mapToObj(
                left ->
                    Resampler.resize(
                        scene,
                        new Resampler.Box(left, 0, width, height),
                        width,
                        height,
                        Resampler.Filter.BILINEAR))
            .toList());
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
