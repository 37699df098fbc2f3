package io.jepa4j.core.vision;

import static io.jepa4j.core.error.Jepa4jException.Kind.INVALID;
import static io.jepa4j.core.error.Jepa4jException.Kind.TOO_LARGE;
import static io.jepa4j.core.error.Jepa4jException.Kind.UNKNOWN_FORMAT;

import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.input.InputFolder;
import io.jepa4j.core.input.InputLimits;
import io.jepa4j.core.input.UnsupportedFormats;
import io.jepa4j.core.modality.InputKind;
import io.jepa4j.core.storage.Content;
import io.jepa4j.core.vision.image.ImageDecoder;
import io.jepa4j.core.vision.image.ImageFormat;
import io.jepa4j.core.vision.image.ValueRange;
import io.jepa4j.core.vision.video.Footage;
import io.jepa4j.core.vision.video.Video;
import io.jepa4j.core.vision.video.VideoFormat;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Finds and opens images and videos, which are told apart by their content. */
public final class FootageFiles {
  /** Images that are not read. They are listed, so that they are reported and not passed over. */
  private static final Pattern UNREAD_IMAGE =
      Pattern.compile("(?is).*\\.(?:jxl|jp2|j2k|dcm|dicom)");

  private FootageFiles() {}

  /** The images and videos under a folder, in a fixed order. Refuses a folder with none. */
  public static List<Path> list(Path folder) {
    List<Path> files = InputFolder.list(folder, FootageFiles::isFootage);
    if (files.isEmpty()) {
      InputFolder.refuseUnsupported(folder);
      throw INVALID.because(
          "%s: no images or videos here. Give a folder of JPEG, PNG, WebP, MP4 or other such files;"
              + " unpack archives first.",
          folder);
    }
    return files;
  }

  /** Whether a file's name or content says that it is an image or a video. */
  public static boolean isFootage(Path file) {
    try {
      return suggestedBy(file.getFileName().toString())
          || recognises(Content.of(file).start(InputKind.SIGNATURE_BYTES));
    } catch (IOException unreadable) {
      return false;
    }
  }

  /** Whether these first bytes are those of an image or a video. */
  public static boolean recognises(byte[] start) {
    return ImageFormat.of(start).isPresent() || VideoFormat.of(start).isPresent();
  }

  /** Whether a file's name claims that it is an image or a video. */
  public static boolean suggestedBy(String fileName) {
    return ImageFormat.suggestedBy(fileName)
        || VideoFormat.suggestedBy(fileName)
        || UNREAD_IMAGE.matcher(fileName).matches();
  }

  /** Whether a file's content is a video other than a GIF. False if it cannot be read. */
  public static boolean isVideo(Path file) {
    try {
      byte[] start = Content.of(file).start(InputKind.SIGNATURE_BYTES);
      return ImageFormat.of(start).isEmpty() && VideoFormat.of(start).isPresent();
    } catch (IOException reportedWhenItIsOpened) {
      return false;
    }
  }

  /**
   * Opens one of the user's own images or videos. A GIF is its first frame, unless it is wanted
   * {@code animated}.
   */
  public static Footage open(Content content, boolean animated) {
    return open(content, animated, null);
  }

  /** Opens one of the user's own files for a model that may fix the range of deep images. */
  public static Footage open(Content content, boolean animated, @Nullable ValueRange range) {
    return open(content, InputLimits.LOCAL, animated, Integer.MAX_VALUE, range);
  }

  /**
   * Opens footage within limits, for a reader whose {@link Footage#reducedFrameAt} needs no more
   * than {@code minSide} pixels a side.
   */
  static Footage open(
      Content content,
      InputLimits limits,
      boolean animated,
      int minSide,
      @Nullable ValueRange range) {
    try {
      byte[] start = content.start(InputKind.SIGNATURE_BYTES);
      Optional<ImageFormat> image = ImageFormat.of(start);
      if (start.length == 0
          || image.filter(format -> !animated || format != ImageFormat.GIF).isPresent()) {

        return still(new ImageDecoder(limits, range), content.bytes(), minSide);
      }
      UnsupportedFormats.check(content);
      VideoFormat format =
          VideoFormat.of(start)
              .orElseThrow(
                  () -> VideoFormat.audioOrPlaylistError(start).orElseGet(FootageFiles::unknown));
      return withinLimit(Video.open(content, format, limits), limits.maxVideoSeconds());
    } catch (IOException e) {
      throw Jepa4jException.of(e);
    }
  }

  private static Footage still(ImageDecoder decoder, byte[] bytes, int minSide) {
    return decoder
        .decodeReduced(bytes, minSide)
        .<Footage>map(reduced -> new Still(reduced, () -> decoder.decode(bytes)))
        .orElseGet(() -> Footage.of(decoder.decode(bytes)));
  }

  private static Video withinLimit(Video video, double maxVideoSeconds) {
    if (video.seconds() > maxVideoSeconds + 1e-3) {
      video.close();
      throw TOO_LARGE
          .because(
              "the video is %,.1f seconds long, and the limit is %,.1f. Cut it, or raise the"
                  + " limit.",
              video.seconds(), maxVideoSeconds)
          .withFlag("--max-video-seconds");
    }
    return video;
  }

  private static Jepa4jException unknown() {
    return UNKNOWN_FORMAT.because(
        "the content is not an image or a video. Give a JPEG, PNG, WebP, TIFF, BMP, GIF, AVIF or"
            + " HEIC image, or an MP4, MOV, WebM, MKV, AVI or MPEG video.");
  }
}
