package io.jepa4j.core.vision.video;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.modality.InputKind;
import java.util.Arrays;
import java.util.Optional;
import java.util.regex.Pattern;

/** The containers that are read, told apart by their first bytes. */
public enum VideoFormat {
  MP4("mov", true, ".{4}(?:ftyp|moov|mdat)|\\x00{3}.(?:wide|free|skip)", "mp4|m4v|mov|qt|3gp"),
  MATROSKA("matroska", true, "\\x1A\\x45\\xDF\\xA3", "mkv|webm"),
  AVI("avi", true, "RIFF.{4}AVI ", "avi"),
  MPEG("mpeg", true, "\\x00\\x00\\x01\\xBA", "mpg|mpeg|vob"),
  MPEG_TS("mpegts", true, "(?:G.{187}){2}G.{0,2}[\\x00-\\x3F]|(?:.{4}G.{187}){2}.{4}G", "mts|m2ts"),
  RAW_MPEG("mpegvideo", false, "\\x00\\x00\\x01\\xB3", "m1v|m2v"),
  FLV("flv", true, "FLV\\x01", "flv"),
  WMV("asf", true, "\\x30\\x26\\xB2\\x75", "wmv"),
  GIF("gif", false, "GIF8[79]a", "gif");

  private static final Pattern AUDIO =
      Pattern.compile(
          "ID3|\\xFF[\\xE2\\xE3\\xF1-\\xF3\\xF9-\\xFB]|RIFF.{4}WAVE|FORM.{4}AIF|fLaC"
              + "|OggS.{24}(?:Opus|\\x01vorbis)|.{4}ftypM4[AB]",
          Pattern.DOTALL);

  private static final Pattern PLAYLIST =
      Pattern.compile(
          "(?:\\xEF\\xBB\\xBF)?\\s*(?:#EXTM3U|ffconcat|file\\s+['/]|v=0\\s|\\[playlist]|.*<(?:MPD|smil|asx)\\b)",
          Pattern.DOTALL | Pattern.CASE_INSENSITIVE);

  final String demuxer;
  final boolean seekable;
  private final Pattern signature;
  private final Pattern name;

  VideoFormat(String demuxer, boolean seekable, String signature, String extensions) {
    this.demuxer = demuxer;
    this.seekable = seekable;
    this.signature = Pattern.compile(signature, Pattern.DOTALL);
    name =
        Pattern.compile(".*\\.(?:" + extensions + ")", Pattern.DOTALL | Pattern.CASE_INSENSITIVE);
  }

  /** HEIC and AVIF images are MP4 files too, so ask for an image's format first. */
  public static Optional<VideoFormat> of(byte[] content) {
    String start = start(content);
    return Arrays.stream(values())
        .filter(format -> format.signature.matcher(start).lookingAt())
        .filter(format -> !AUDIO.matcher(start).lookingAt())
        .findFirst();
  }

  /** Whether a file's name claims that it is a video. */
  public static boolean suggestedBy(String fileName) {
    return Arrays.stream(values()).anyMatch(format -> format.name.matcher(fileName).matches());
  }

  /** The refusal of a sound file or a playlist, which people often send in place of a video. */
  public static Optional<Jepa4jException> audioOrPlaylistError(byte[] content) {
    if (AUDIO.matcher(start(content)).lookingAt()) {
      return Optional.of(audioOnly());
    }
    return PLAYLIST.matcher(start(content)).lookingAt()
        ? Optional.of(
            Jepa4jException.Kind.UNSUITABLE.because(
                "this is a playlist, and what it points at is never opened. Give the video"
                    + " itself."))
        : Optional.empty();
  }

  /** Whether the container has no header, and a clock that may start again at any packet. */
  boolean isMpegStream() {
    return this == MPEG || this == MPEG_TS;
  }

  static Jepa4jException audioOnly() {
    return Jepa4jException.Kind.UNSUITABLE.because(
        "the file has no pictures, at most sound. Give a video or an image.");
  }

  private static String start(byte[] content) {
    return new String(content, 0, Math.min(content.length, InputKind.SIGNATURE_BYTES), ISO_8859_1);
  }
}
