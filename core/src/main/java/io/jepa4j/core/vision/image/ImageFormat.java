package io.jepa4j.core.vision.image;

import static io.jepa4j.core.error.Jepa4jException.Kind.UNREADABLE;
import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.jepa4j.core.error.Jepa4jException;
import java.util.Arrays;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Pattern;

/** The image formats that are read, told apart by their first bytes. */
public enum ImageFormat {
  JPEG("\\xFF\\xD8\\xFF", "jpg", "jpeg", "jpe", "jfif"),
  PNG("\\x89PNG\\r\\n\\x1A\\n", "png"),
  GIF("GIF8[79]a", "gif"),
  BMP("BM.{12}[\\x0C\\x28\\x34\\x38\\x40\\x6C\\x7C]\\x00\\x00\\x00", "bmp"),
  TIFF("II[*+]\\x00|MM\\x00[*+]", "tif", "tiff"),
  WEBP("RIFF.{4}WEBP", "webp"),
  AVIF(".{4}ftyp(?:.{4}){0,6}avi[fs]", "avif"),
  HEIC(".{4}ftyp(?:hei[cxms]|hev[cx]|mif1|msf1)", "heic", "heif");

  /** How many of a file's first bytes decide its format. */
  public static final int SIGNATURE_BYTES = 40;

  private final Pattern signature;
  private final String extensions;

  ImageFormat(String signature, String... extensions) {
    this.signature = Pattern.compile(signature, Pattern.DOTALL);
    this.extensions = "." + String.join(".", extensions) + ".";
  }

  public static Optional<ImageFormat> of(byte[] content) {
    String start = new String(content, 0, Math.min(content.length, SIGNATURE_BYTES), ISO_8859_1);
    return Arrays.stream(values()).filter(f -> f.signature.matcher(start).lookingAt()).findFirst();
  }

  /** Whether a file's name claims that it is an image. */
  public static boolean suggestedBy(String fileName) {
    int dot = fileName.lastIndexOf('.');
    String extension = dot < 0 ? "/" : fileName.substring(dot).toLowerCase(Locale.ROOT) + ".";
    return Arrays.stream(values()).anyMatch(format -> format.extensions.contains(extension));
  }

  Jepa4jException damaged(String reason) {
    return UNREADABLE.because("the %s %s. Replace or remove it.", this, reason);
  }
}
