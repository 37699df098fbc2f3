package io.jepa4j.core.vision.image;

import static org.bytedeco.ffmpeg.global.avcodec.AV_CODEC_ID_MJPEG;
import static org.bytedeco.ffmpeg.global.avcodec.av_new_packet;
import static org.bytedeco.ffmpeg.global.avcodec.av_packet_alloc;
import static org.bytedeco.ffmpeg.global.avcodec.av_packet_free;
import static org.bytedeco.ffmpeg.global.avcodec.avcodec_parameters_alloc;
import static org.bytedeco.ffmpeg.global.avcodec.avcodec_parameters_free;
import static org.bytedeco.ffmpeg.global.avutil.AVMEDIA_TYPE_VIDEO;
import static org.bytedeco.ffmpeg.global.avutil.av_frame_alloc;
import static org.bytedeco.ffmpeg.global.avutil.av_frame_free;

import io.jepa4j.core.vision.ffmpeg.Ffmpeg;
import io.jepa4j.core.vision.ffmpeg.FrameDecoder;
import java.io.IOException;
import java.util.Optional;
import org.bytedeco.ffmpeg.avcodec.AVCodecParameters;
import org.bytedeco.ffmpeg.avcodec.AVPacket;
import org.bytedeco.ffmpeg.avutil.AVFrame;

/**
 * Decodes a YCbCr JPEG at a half, a quarter or an eighth of its size, from the low frequencies of
 * each block alone. The JDK's decoder cannot.
 */
final class ReducedJpeg {
  private static final int MAX_HALVINGS = 3;

  /** Below this, the saving is not worth loading FFmpeg or leaving Pillow's exact pixels. */
  private static final long MIN_PIXELS = 2_000_000;

  private ReducedJpeg() {}

  /**
   * How often both sides can be halved and stay at least {@code minSide}. No pixel may be left
   * over, or the picture would shift.
   */
  static int halvings(int width, int height, int minSide) {
    if ((long) width * height < MIN_PIXELS) {
      return 0;
    }
    int halvings = Math.min(MAX_HALVINGS, Integer.numberOfTrailingZeros(width | height));
    while (halvings > 0 && Math.min(width, height) >> halvings < minSide) {
      halvings--;
    }
    return halvings;
  }

  /** Empty if FFmpeg is missing or reports any error, which the full decoder will then name. */
  static Optional<Picture> decode(byte[] jpeg, int halvings, PixelLimit limit) {
    try {
      Ffmpeg.load();
      return Optional.of(read(jpeg, halvings, limit));
    } catch (IOException | LinkageError e) {
      return Optional.empty();
    }
  }

  private static Picture read(byte[] jpeg, int halvings, PixelLimit limit) throws IOException {
    AVCodecParameters stream =
        avcodec_parameters_alloc().codec_type(AVMEDIA_TYPE_VIDEO).codec_id(AV_CODEC_ID_MJPEG);
    AVPacket packet = av_packet_alloc();
    AVFrame frame = av_frame_alloc();
    try (FrameDecoder decoder = new FrameDecoder(stream, limit.pixels(), true, halvings)) {
      Ffmpeg.check(av_new_packet(packet, jpeg.length));
      packet.data().put(jpeg);
      Ffmpeg.check(decoder.send(packet));
      Ffmpeg.check(decoder.receive(frame));
      return new Picture(
          frame.width(), frame.height(), decoder.rgb(frame, frame.width(), frame.height()));
    } finally {
      av_frame_free(frame);
      av_packet_free(packet);
      avcodec_parameters_free(stream);
    }
  }
}
