package io.jepa4j.core.vision.ffmpeg;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.bytedeco.ffmpeg.global.avutil.*;

import java.io.EOFException;
import java.io.IOException;
import org.bytedeco.ffmpeg.avcodec.AVPacketSideData;
import org.bytedeco.ffmpeg.avutil.AVRational;
import org.bytedeco.ffmpeg.global.avcodec;
import org.bytedeco.javacpp.IntPointer;

/** Loads FFmpeg, and converts its status codes, fractions and display matrices. */
public final class Ffmpeg {
  private Ffmpeg() {}

  /** Loads the libraries if need be, and keeps them from printing. */
  public static void load() {
    av_log_set_level(AV_LOG_QUIET);
  }

  /** Turns a negative status into an exception. */
  public static void check(int status) throws IOException {
    if (status == AVERROR_EOF) {
      throw new EOFException();
    }
    if (status < 0) {
      byte[] text = new byte[128];
      av_strerror(status, text, text.length);
      throw new IOException(new String(text, US_ASCII).trim());
    }
  }

  /** The value of a fraction, or 0 if it is not set. */
  public static double value(AVRational fraction) {
    return fraction.den() == 0 ? 0 : (double) fraction.num() / fraction.den();
  }

  /** The display matrix among side data, as an EXIF orientation. */
  public static int orientation(AVPacketSideData all, int count) {
    AVPacketSideData data =
        avcodec.av_packet_side_data_get(all, count, avcodec.AV_PKT_DATA_DISPLAYMATRIX);
    if (data == null) {
      return 1;
    }
    IntPointer matrix = new IntPointer(data.data());
    if (Math.abs(matrix.get(0)) >= Math.abs(matrix.get(1))) {
      return matrix.get(4) > 0 ? (matrix.get(0) > 0 ? 1 : 2) : (matrix.get(0) > 0 ? 4 : 3);
    }
    return matrix.get(1) > 0 ? (matrix.get(3) > 0 ? 5 : 6) : (matrix.get(3) > 0 ? 8 : 7);
  }
}
