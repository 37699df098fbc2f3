package io.jepa4j.core.input;

import static io.jepa4j.core.error.Jepa4jException.Kind.TOO_LARGE;
import static io.jepa4j.core.error.Jepa4jException.Kind.UNKNOWN_FORMAT;

import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.image.ImageDecoder;
import io.jepa4j.core.image.ImageFormat;
import io.jepa4j.core.storage.Content;
import io.jepa4j.core.storage.TextFile;
import io.jepa4j.core.video.Footage;
import io.jepa4j.core.video.Video;
import io.jepa4j.core.video.VideoFormat;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Optional;
import java.util.function.BooleanSupplier;

/**
 * Opens an input by its content, within limits. The trainer and the service both read through this.
 *
 * @param abandoned says that nobody waits for the result any more, which ends a long decoding
 */
public record Decoders(
    long maxPixels, double maxVideoSeconds, int maxTokens, BooleanSupplier abandoned) {
  public static final double DEFAULT_MAX_VIDEO_SECONDS = 4 * 3600;

  /** For the user's own files: videos may be of any length. */
  public static final Decoders LOCAL =
      new Decoders(ImageDecoder.DEFAULT_MAX_PIXELS, Double.MAX_VALUE, () -> false);

  /** With no limit on tokens but the model's own. */
  public Decoders(long maxPixels, double maxVideoSeconds, BooleanSupplier abandoned) {
    this(maxPixels, maxVideoSeconds, Integer.MAX_VALUE, abandoned);
  }

  /** The text of an input for a model whose modality is written as text. */
  public static String text(Content content, String modality) {
    try {
      byte[] start = content.start(VideoFormat.SIGNATURE_BYTES);
      if (recognises(start) && !TextFile.looksLikeOne(start)) {
        throw Jepa4jException.Kind.UNSUITABLE.because(
            "this is an image or a video, and the model's modality is %s. Choose another model.",
            modality);
      }
      if (!TextFile.looksLikeOne(start)) {
        throw UNKNOWN_FORMAT.because(
            "the content is not text, which the model's modality, %s, is written in. Give it"
                + " uncompressed, in UTF-8.",
            modality);
      }
      return TextFile.decode(content.bytes());
    } catch (IOException e) {
      throw Jepa4jException.of(e);
    }
  }

  /** Whether these first bytes are those of an image or a video. */
  public static boolean recognises(byte[] start) {
    return ImageFormat.of(start).isPresent() || VideoFormat.of(start).isPresent();
  }

  /** Whether a file's name claims that it is an image or a video. */
  public static boolean suggestedBy(String fileName) {
    return ImageFormat.suggestedBy(fileName) || VideoFormat.suggestedBy(fileName);
  }

  /**
   * Whether a file is a video, other than a GIF, by its content. One that cannot be read is not.
   */
  public static boolean isVideo(Path file) {
    try {
      byte[] start = Content.of(file).start(VideoFormat.SIGNATURE_BYTES);
      return ImageFormat.of(start).isEmpty() && VideoFormat.of(start).isPresent();
    } catch (IOException reportedWhenItIsOpened) {
      return false;
    }
  }

  /** Opens an image or a video. A GIF is its first frame, unless it is wanted {@code animated}. */
  public Footage open(Content content, boolean animated) {
    return open(content, animated, Integer.MAX_VALUE);
  }

  /**
   * The same, for a reader whose {@link Footage#reducedFrameAt} needs no more than {@code
   * leastSide} pixels a side.
   */
  Footage open(Content content, boolean animated, int leastSide) {
    try {
      byte[] start = content.start(VideoFormat.SIGNATURE_BYTES);
      Optional<ImageFormat> image = ImageFormat.of(start);
      if (start.length == 0
          || image.filter(format -> !animated || format != ImageFormat.GIF).isPresent()) {
        return still(content.bytes(), leastSide);
      }
      VideoFormat format =
          VideoFormat.of(start)
              .orElseThrow(() -> VideoFormat.lookalike(start).orElseGet(Decoders::unknown));
      return withinLimit(Video.open(content, format, maxPixels, abandoned));
    } catch (IOException e) {
      throw Jepa4jException.of(e);
    }
  }

  private Footage still(byte[] bytes, int leastSide) {
    ImageDecoder decoder = new ImageDecoder(maxPixels);
    return decoder
        .decodeReduced(bytes, leastSide)
        .<Footage>map(reduced -> new Still(reduced, () -> decoder.decode(bytes)))
        .orElseGet(() -> Footage.of(decoder.decode(bytes)));
  }

  private Video withinLimit(Video video) {
    if (video.seconds() > maxVideoSeconds + 1e-3) {
      video.close();
      throw TOO_LARGE.because(
          "the video is %,.1f seconds long, and the limit is %,.1f. Cut it, or raise"
              + " --max-video-seconds.",
          video.seconds(), maxVideoSeconds);
    }
    return video;
  }

  private static Jepa4jException unknown() {
    return UNKNOWN_FORMAT.because(
        "the content is not an image or a video. Give a JPEG, PNG, WebP, TIFF, BMP, GIF, AVIF or"
            + " HEIC image, or an MP4, MOV, WebM, MKV, AVI or MPEG video.");
  }
}
