package io.jepa4j.core.vision.image;

import static io.jepa4j.core.error.Jepa4jException.Kind.TOO_LARGE;
import static io.jepa4j.core.error.Jepa4jException.Kind.UNKNOWN_FORMAT;
import static io.jepa4j.core.error.Jepa4jException.Kind.UNREADABLE;

import io.jepa4j.core.error.Checks;
import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.input.InputLimits;
import io.jepa4j.core.storage.Content;
import java.io.EOFException;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Optional;

/**
 * Decodes an image by its content. The result is upright, has the samples that the file stores with
 * no colour profile applied, is composed on white where transparent, and is the first frame of an
 * animation. Safe for any number of threads.
 */
public final class ImageDecoder {

  private static final int WHITE = 255;

  private final PixelLimit limit;

  public ImageDecoder() {
    this(InputLimits.DEFAULT_MAX_PIXELS);
  }

  public ImageDecoder(long maxPixels) {
    Checks.range("the pixel limit", (double) maxPixels, 1, 500_000_000);
    limit = new PixelLimit(maxPixels);
  }

  /** The bytes of an image file. */
  public static byte[] readFile(Path file) {
    try {
      return Content.of(file).bytes();
    } catch (Jepa4jException e) {
      throw e.at(file);
    } catch (IOException e) {
      throw Jepa4jException.of(file, e);
    }
  }

  /** Decodes a file; errors name it. */
  public Picture decode(Path file) {
    return read(file, this::picture);
  }

  public Picture decode(byte[] content) {
    return read(content, this::picture);
  }

  /**
   * Decodes a large JPEG at a lower resolution, which is faster. Its proportions are kept, and no
   * side is under {@code minSide}. Empty for any other picture.
   */
  public Optional<Picture> decodeReduced(byte[] content, int minSide) {
    return read(
        content,
        (format, bytes) ->
            format == ImageFormat.JPEG
                ? new JpegDecoder(bytes).decodeReduced(limit, minSide)
                : Optional.empty());
  }

  /** Decodes a mask, whose palette indices or deep greys may mean more than its colours. */
  public MaskPixels decodeMask(Path file) {
    return read(file, this::mask);
  }

  private interface Reader<T> {
    T read(ImageFormat format, byte[] content) throws IOException;
  }

  private Picture picture(ImageFormat format, byte[] content) throws IOException {
    return switch (format) {
      case JPEG -> new JpegDecoder(content).decode(limit);
      case AVIF, HEIC -> decodeNatively(format, content);
      default ->
          Samples.toPicture(ImageIoDecoder.decode(format, content, limit), WHITE)
              .upright(Exif.orientation(format, content));
    };
  }

  private MaskPixels mask(ImageFormat format, byte[] content) throws IOException {
    if (format == ImageFormat.JPEG || format == ImageFormat.AVIF || format == ImageFormat.HEIC) {
      return MaskPixels.of(picture(format, content), null);
    }
    return MaskPixels.of(
        ImageIoDecoder.decode(format, content, limit), Exif.orientation(format, content));
  }

  private static <T> T read(Path file, Reader<T> reader) {
    byte[] content = readFile(file);
    try {
      return read(content, reader);
    } catch (Jepa4jException e) {
      throw e.at(file);
    }
  }

  private static <T> T read(byte[] content, Reader<T> reader) {
    if (content.length == 0) {
      throw UNREADABLE.because("the file is empty. Replace or remove it.");
    }
    ImageFormat format =
        ImageFormat.of(content)
            .orElseThrow(
                () ->
                    UNKNOWN_FORMAT.because(
                        "the content is not an image. Give a JPEG, PNG, WebP, TIFF, BMP, GIF, AVIF"
                            + " or HEIC file."));
    try {
      return reader.read(format, content);
    } catch (Jepa4jException e) {
      throw e;
    } catch (IOException | RuntimeException e) {
      // The PNG reader wraps whatever it catches.
      if (e.getCause() instanceof OutOfMemoryError) {
        throw outOfMemory(format, e);
      }
      // On a damaged file, image readers throw any kind of exception, index errors included.
      boolean ended = e instanceof EOFException || e.getCause() instanceof EOFException;
      String detail =
          e instanceof IOException && e.getMessage() != null ? " (" + e.getMessage() + ")" : "";
      throw format.damaged(ended ? "is cut off" : "is damaged or of a rare kind" + detail).from(e);
    } catch (OutOfMemoryError e) {
      throw outOfMemory(format, e);
    }
  }

  private static Jepa4jException outOfMemory(ImageFormat format, Throwable cause) {
    return TOO_LARGE
        .because(
            "the %s needs more memory than is free. Scale it down, or raise the heap with"
                + " JAVA_OPTS=-Xmx8g.",
            format)
        .from(cause);
  }

  private Picture decodeNatively(ImageFormat format, byte[] content) throws IOException {
    try {
      return HeifDecoder.decode(content, limit, WHITE);
    } catch (LinkageError e) {
      throw UNKNOWN_FORMAT
          .because(
              "%s needs FFmpeg, which did not load here. Convert the image to JPEG or PNG.", format)
          .from(e);
    }
  }
}
