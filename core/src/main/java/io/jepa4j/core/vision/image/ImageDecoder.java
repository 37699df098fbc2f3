package io.jepa4j.core.vision.image;

import static io.jepa4j.core.error.Jepa4jException.Kind.UNKNOWN_FORMAT;
import static io.jepa4j.core.error.Jepa4jException.Kind.UNREADABLE;

import io.jepa4j.core.error.Checks;
import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.input.InputLimits;
import io.jepa4j.core.input.UnsupportedFormats;
import io.jepa4j.core.storage.Content;
import java.io.EOFException;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Optional;
import java.util.concurrent.CancellationException;
import org.jspecify.annotations.Nullable;

/**
 * Decodes an image by its content. The result is upright, has the samples that the file stores with
 * no colour profile applied, is composed on white where transparent, and is the first frame of an
 * animation. Safe for any number of threads.
 */
public final class ImageDecoder {

  private static final int WHITE = 255;

  private final PixelLimit limit;
  private final @Nullable ValueRange range;

  public ImageDecoder() {
    this(InputLimits.LOCAL, null);
  }

  /** A decoder that maps a fixed range of any image over 8 bits; if null, each image's own. */
  public ImageDecoder(InputLimits limits, @Nullable ValueRange range) {
    Checks.range("the pixel limit", (double) limits.maxPixels(), 1, 500_000_000);
    limit = new PixelLimit(limits.maxPixels(), limits::reserve);
    this.range = range;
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
                ? new JpegDecoder(bytes, limit).decodeReduced(minSide)
                : Optional.empty());
  }

  /** Decodes a mask, whose palette indices or deep greys may mean more than its colours. */
  public MaskPixels decodeMask(Path file, MaskPixels.Source source) {
    return read(file, (format, content) -> mask(format, content, source));
  }

  private interface Reader<T> {
    T read(ImageFormat format, byte[] content) throws IOException;
  }

  /** A file's samples, as they are stored. */
  private record Stored(Samples samples, int orientation, long unreadBands) {}

  private Picture picture(ImageFormat format, byte[] content) throws IOException {
    return switch (format) {
      case JPEG -> new JpegDecoder(content, limit).decode();
      case AVIF, HEIC -> decodeNatively(format, content, WHITE);
      default -> {
        Stored stored = stored(format, content);
        yield ContrastStretch.toPicture(stored.samples(), range, WHITE)
            .upright(stored.orientation());
      }
    };
  }

  private MaskPixels mask(ImageFormat format, byte[] content, MaskPixels.Source source)
      throws IOException {
    return switch (format) {
      case JPEG -> MaskPixels.of(picture(format, content));
      case AVIF, HEIC -> MaskPixels.of(decodeNatively(format, content, 0));
      default -> {
        Stored stored = stored(format, content);
        if (stored.unreadBands() > 0) {
          throw Jepa4jException.Kind.UNSUITABLE.because(
              "the mask has %d bands. Save one band that holds each pixel's class number.",
              stored.samples().bands() + stored.unreadBands());
        }
        yield MaskPixels.of(stored.samples(), stored.orientation(), source);
      }
    };
  }

  private Stored stored(ImageFormat format, byte[] content) throws IOException {
    if (format == ImageFormat.TIFF) {
      TiffDecoder tiff = new TiffDecoder(content);
      Samples samples = tiff.decode(limit);
      return new Stored(samples, tiff.orientation(), tiff.unreadBands(samples));
    }
    int orientation = Orientation.of(format, content);
    return new Stored(
        Samples.of(ImageIoDecoder.decode(format, content, limit, orientation), Double.NaN),
        orientation,
        0);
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
    ImageFormat format = ImageFormat.of(content).orElse(null);
    if (format == null) {
      refuseByName(content);
      throw UNKNOWN_FORMAT.because(
          "the content is not an image. Give a JPEG, PNG, WebP, TIFF, BMP, GIF, AVIF or HEIC"
              + " file.");
    }
    try {
      return reader.read(format, content);
    } catch (Jepa4jException | CancellationException e) {
      throw e;
    } catch (IOException | RuntimeException e) {
      // ImageIO's readers wrap whatever they catch. A full heap says nothing about the file.
      for (Throwable cause = e; cause != null; cause = cause.getCause()) {
        if (cause instanceof OutOfMemoryError heapIsFull) {
          throw heapIsFull;
        }
      }
      refuseByName(content); // A DICOM file may start like a TIFF.
      // On a damaged file, image readers throw any kind of exception, index errors included.
      boolean ended = e instanceof EOFException || e.getCause() instanceof EOFException;
      String detail =
          e instanceof IOException && e.getMessage() != null ? " (" + e.getMessage() + ")" : "";
      throw format.damaged(ended ? "is cut off" : "is damaged or of a rare kind" + detail).from(e);
    }
  }

  private static void refuseByName(byte[] content) {
    try {
      UnsupportedFormats.check(Content.of(content));
    } catch (IOException e) {
      throw Jepa4jException.of(e);
    }
  }

  private Picture decodeNatively(ImageFormat format, byte[] content, int background)
      throws IOException {
    try {
      return HeifDecoder.decode(content, limit, background);
    } catch (LinkageError e) {
      throw UNKNOWN_FORMAT
          .because(
              "%s needs FFmpeg, which did not load here. Convert the image to JPEG or PNG.", format)
          .from(e);
    }
  }
}
