package io.jepa4j.core.vision.video;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.bytedeco.ffmpeg.global.avcodec.*;
import static org.bytedeco.ffmpeg.global.avformat.*;
import static org.bytedeco.ffmpeg.global.avutil.*;
import static org.bytedeco.ffmpeg.global.swscale.*;

import io.jepa4j.core.vision.ffmpeg.Ffmpeg;
import io.jepa4j.core.vision.image.Picture;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import org.bytedeco.ffmpeg.avcodec.AVCodec;
import org.bytedeco.ffmpeg.avcodec.AVCodecContext;
import org.bytedeco.ffmpeg.avcodec.AVPacket;
import org.bytedeco.ffmpeg.avformat.AVFormatContext;
import org.bytedeco.ffmpeg.avformat.AVIOContext;
import org.bytedeco.ffmpeg.avformat.AVStream;
import org.bytedeco.ffmpeg.avutil.AVDictionary;
import org.bytedeco.ffmpeg.avutil.AVFrame;
import org.bytedeco.ffmpeg.swscale.SwsContext;
import org.jspecify.annotations.Nullable;

/** Writes what every browser plays: H.264 in 4:2:0, in an MP4 whose index comes first. */
public final class VideoWriter implements Closeable {
  private static final int TICKS_PER_SECOND = 90_000;
  private static final int KEY_FRAME_EVERY = 50;
  private static final int MIN_SIDE = 16;

  /** The most that the encoder takes, with either side the longer. */
  private static final double MAX_PIXELS = 3840 * 2160;

  private final AVFormatContext format;
  private final AVCodecContext encoder;
  private final AVPacket packet;
  private final SwsContext converter;
  private final long frameTicks;
  private long lastTick = -1;

  /** Starts a file for pictures of about this size: the sides become even, and at most 4K. */
  public VideoWriter(Path file, int width, int height, double frameSeconds) throws IOException {
    Ffmpeg.load();
    frameTicks = Math.max(1, Math.round(frameSeconds * TICKS_PER_SECOND));
    AVCodec codec = avcodec_find_encoder_by_name("libopenh264");
    if (codec == null) {
      throw new IOException("this FFmpeg has no H.264 encoder");
    }
    format = avformat_alloc_context().oformat(av_guess_format("mp4", null, null));
    encoder = avcodec_alloc_context3(codec);
    packet = av_packet_alloc();
    converter = sws_alloc_context().flags(SWS_BILINEAR | SWS_ACCURATE_RND);
    try {
      double scale = Math.min(1, Math.sqrt(MAX_PIXELS / width / height));
      configure(even(width * scale), even(height * scale), frameSeconds);
      Ffmpeg.check(avcodec_open2(encoder, codec, (AVDictionary) null));
      AVStream stream = avformat_new_stream(format, null).time_base(encoder.time_base());
      Ffmpeg.check(avcodec_parameters_from_context(stream.codecpar(), encoder));
      String url = "file:" + file.toAbsolutePath();
      AVIOContext io = new AVIOContext(null);
      Ffmpeg.check(avio_open(io, url, AVIO_FLAG_WRITE));
      byte[] name = (url + "\0").getBytes(UTF_8); // Moving the index opens the file again.
      format.pb(io).url(new org.bytedeco.javacpp.BytePointer(av_malloc(name.length)).put(name));
      AVDictionary options = new AVDictionary(null);
      av_dict_set(options, "movflags", "faststart", 0);
      int status = avformat_write_header(format, options);
      av_dict_free(options);
      Ffmpeg.check(status);
    } catch (IOException e) {
      close();
      throw e;
    }
  }

  /** Adds a frame that appears at a time in seconds. */
  public void write(Picture picture, double time) throws IOException {
    AVFrame rgb =
        av_frame_alloc().format(AV_PIX_FMT_RGB24).width(picture.width()).height(picture.height());
    AVFrame yuv =
        av_frame_alloc().format(encoder.pix_fmt()).width(encoder.width()).height(encoder.height());
    try {
      Ffmpeg.check(av_frame_get_buffer(rgb, 0));
      int row = 3 * picture.width();
      for (int y = 0; y < picture.height(); y++) {
        rgb.data(0).position((long) y * rgb.linesize(0)).put(picture.rgb(), y * row, row);
      }
      yuv.colorspace(encoder.colorspace()).color_range(encoder.color_range());
      Ffmpeg.check(sws_scale_frame(converter, yuv, rgb));
      lastTick = Math.max(lastTick + 1, Math.round(time * TICKS_PER_SECOND));
      encode(yuv.pts(lastTick));
    } finally {
      av_frame_free(rgb);
      av_frame_free(yuv);
    }
  }

  /** Completes the file. Closing without this leaves one that cannot be played. */
  public void finish() throws IOException {
    encode(null);
    Ffmpeg.check(av_write_trailer(format));
  }

  @Override
  public void close() {
    sws_freeContext(converter);
    av_packet_free(packet);
    avcodec_free_context(encoder);
    avio_close(format.pb());
    avformat_free_context(format);
  }

  private void configure(int width, int height, double frameSeconds) {
    encoder.width(width).height(height).pix_fmt(AV_PIX_FMT_YUV420P);
    encoder.colorspace(AVCOL_SPC_SMPTE170M).color_range(AVCOL_RANGE_MPEG);
    encoder.time_base().num(1).den(TICKS_PER_SECOND);
    int rate = (int) Math.max(1, Math.min(60, Math.round(1 / frameSeconds)));
    encoder.framerate().num(rate).den(1);
    encoder.bit_rate(Math.max(500_000, (long) width * height * rate / 5)).gop_size(KEY_FRAME_EVERY);
    encoder.thread_count(1).flags(encoder.flags() | AV_CODEC_FLAG_GLOBAL_HEADER);
  }

  private void encode(@Nullable AVFrame frame) throws IOException {
    Ffmpeg.check(avcodec_send_frame(encoder, frame));
    while (avcodec_receive_packet(encoder, packet) >= 0) {
      av_packet_rescale_ts(
          packet.duration(frameTicks), encoder.time_base(), format.streams(0).time_base());
      Ffmpeg.check(av_interleaved_write_frame(format, packet));
    }
  }

  private static int even(double side) {
    return Math.max(MIN_SIDE, (int) side & ~1);
  }
}
