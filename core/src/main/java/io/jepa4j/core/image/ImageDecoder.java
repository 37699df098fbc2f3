package io.jepa4j.core.image;

import io.jepa4j.core.error.Checks;
import java.io.EOFException;
import java.nio.file.Files;
import java.io.IOException;
import io.jepa4j.core.error.Jepa4jException;
import java.nio.file.Path;
import static io.jepa4j.core.error.Jepa4jException.Kind.TOO_LARGE;
import static io.jepa4j.core.error.Jepa4jException.Kind.UNKNOWN_FORMAT;
import static io.jepa4j.core.error.Jepa4jException.Kind.UNREADABLE;

/**
 * Decodes an image by its content. The result is upright, has the samples that the file stores with
 * no colour profile applied, is composed on white where transparent, and is the first frame of an
 * animation. Safe for any number of threads.
 */
public final class ImageDecoder {
  /** Above the 108 megapixels of a phone's full-resolution mode. */
  public static final long DEFAULT_MAX_PIXELS = 120_000_000;

  private final PixelLimit limit;

  public ImageDecoder() {
    this(DEFAULT_MAX_PIXELS);
  }

  public ImageDecoder(long maxPixels) {
    Checks.range("the pixel limit", (double) maxPixels, 1, 500_000_000);
    limit = new PixelLimit(maxPixels);
  }

  /** Decodes a file; errors name it. */
  public Picture decode(Path file) {
    try {
      if (Files.size(file) > Integer.MAX_VALUE - 8) {
        throw TOO_LARGE.because("the file is over 2 GB. Scale the image down.");
      }
      return decode(Files.readAllBytes(file));
    } catch (IOException e) {
      throw Jepa4jException.of(file, e);
    } catch (Jepa4jException e) {
      throw e.at(file);
    }
  }

  public Picture decode(byte[] content) {
    if (content.length == 0) {
      throw UNREADABLE.because("the file is empty. Replace or remove it.");
    }
    ImageFormat format =
        ImageFormat.of(content)
            .orElseThrow(
                () ->
                    UNKNOWN_FORMAT.because(
                        "the content is not an image. Give a JPEG, PNG, WebP, TIFF, BMP, GIF, AVIF or HEIC file."));
    try {
      return switch (format) {
        case JPEG -> new JpegDecoder(content).decode(limit);
        case AVIF, HEIC -> decodeNatively(format, content);
        default -> ImageIoDecoder.decode(format, content, limit).upright(Exif.orientation(format, content));
      };
    } catch (Jepa4jException e) {
      throw e;
    } catch (IOException | RuntimeException e) {
      // Image readers meet damage with whatever exception is nearest, index errors included.
      boolean ended = e instanceof EOFException || e.getCause() instanceof EOFException;
      String detail = e instanceof IOException && e.getMessage() != null ? " (" + e.getMessage() + ")" : "";
      throw format.damaged(ended ? "is cut off" : "is damaged or of a rare kind" + detail).from(e);
    } catch (OutOfMemoryError e) {
      throw TOO_LARGE
          .because("the %s needs more memory than is free. Scale it down, or raise -Xmx.", format)
          .from(e);
    }
  }

  private Picture decodeNatively(ImageFormat format, byte[] content) throws IOException {
    try {
      return HeifDecoder.decode(content, limit);
    } catch (LinkageError e) {
      throw UNKNOWN_FORMAT
          .because("%s needs FFmpeg, which did not load here. Convert the image to JPEG or PNG.", format)
          .from(e);
    }
  }
}
