package io.jepa4j.core.vision.ffmpeg;

import static org.bytedeco.ffmpeg.global.avcodec.*;
import static org.bytedeco.ffmpeg.global.avutil.*;
import static org.bytedeco.ffmpeg.global.swscale.*;

import java.io.IOException;
import org.bytedeco.ffmpeg.avcodec.AVCodec;
import org.bytedeco.ffmpeg.avcodec.AVCodecContext;
import org.bytedeco.ffmpeg.avcodec.AVCodecParameters;
import org.bytedeco.ffmpeg.avcodec.AVPacket;
import org.bytedeco.ffmpeg.avutil.AVDictionary;
import org.bytedeco.ffmpeg.avutil.AVFrame;
import org.bytedeco.ffmpeg.swscale.SwsContext;
import org.bytedeco.javacpp.BytePointer;
import org.jspecify.annotations.Nullable;

/** Decodes the packets of one video stream to RGB frames, on the calling thread. */
public final class FrameDecoder implements AutoCloseable {
  private static final int MAX_PADDING = 128;

  private final AVCodecContext context;
  private final SwsContext converter;

  /** A strict decoder fails on damage that a player would conceal. */
  public FrameDecoder(AVCodecParameters stream, long maxPixels, boolean strict) throws IOException {
    this(stream, maxPixels, strict, 0);
  }

  /** A decoder that halves the sides of each frame {@code halvings} times, as JPEG's can. */
  public FrameDecoder(AVCodecParameters stream, long maxPixels, boolean strict, int halvings)
      throws IOException {
    // FFmpeg's own AV1 decoder needs a graphics card.
    AVCodec codec =
        stream.codec_id() == AV_CODEC_ID_AV1
            ? avcodec_find_decoder_by_name("libaom-av1")
            : avcodec_find_decoder(stream.codec_id());
    if (codec == null) {
      throw new IOException("no decoder for its codec");
    }
    context = avcodec_alloc_context3(codec);
    converter = sws_alloc_context().flags(SWS_BILINEAR | SWS_ACCURATE_RND | SWS_FULL_CHR_H_INT);
    try {
      Ffmpeg.check(avcodec_parameters_to_context(context, stream));
      // FFmpeg counts the padding of rows and blocks too, and calls a frame past its limit damaged.
      long padding = MAX_PADDING * (stream.width() + (long) stream.height() + MAX_PADDING);
      context
          .max_pixels(Math.min(Integer.MAX_VALUE, maxPixels + padding))
          .thread_count(1)
          .lowres(halvings)
          .err_recognition(strict ? AV_EF_EXPLODE : 0);
      Ffmpeg.check(avcodec_open2(context, codec, (AVDictionary) null));
    } catch (IOException e) {
      close();
      throw e;
    }
  }

  /** Feeds a packet, or null for the end. Returns FFmpeg's status. */
  public int send(@Nullable AVPacket packet) {
    return avcodec_send_packet(context, packet);
  }

  /** Fills a frame if one is ready. Returns FFmpeg's status. */
  public int receive(AVFrame frame) {
    return avcodec_receive_frame(context, frame);
  }

  /** Forgets the frames in flight, after a seek. */
  public void flush() {
    avcodec_flush_buffers(context);
  }

  /** A frame's pixels in rows, three bytes each, at the given size. HDR is tone-mapped. */
  public byte[] rgb(AVFrame frame, int width, int height) throws IOException {
    AVFrame rgb = av_frame_alloc();
    try {
      boolean hdr = ToneMap.isHdr(frame.color_trc());
      frame.flags(frame.flags() & ~AVFrame.AV_FRAME_FLAG_INTERLACED);
      // Not RGB48, to which this FFmpeg converts saturated colours wrongly.
      rgb.format(hdr ? AV_PIX_FMT_GBRP12LE : AV_PIX_FMT_RGB24).width(width).height(height);
      // FFmpeg is asked to convert neither the primaries, the transfer curve nor the peak.
      rgb.color_primaries(frame.color_primaries()).color_trc(frame.color_trc());
      av_frame_remove_side_data(frame, AV_FRAME_DATA_MASTERING_DISPLAY_METADATA);
      av_frame_remove_side_data(frame, AV_FRAME_DATA_DYNAMIC_HDR_PLUS);
      Ffmpeg.check(sws_scale_frame(converter, rgb, frame));
      byte[] pixels = new byte[Math.multiplyExact(3 * width, height)];
      if (hdr) {
        new ToneMap(frame.color_trc(), frame.color_primaries()).apply(rgb, pixels);
        return pixels;
      }
      BytePointer rows = rgb.data(0);
      long stride = rgb.linesize(0);
      for (int y = 0; y < height; y++) {
        rows.position(y * stride).get(pixels, 3 * y * width, 3 * width);
      }
      return pixels;
    } finally {
      av_frame_free(rgb);
    }
  }

  @Override
  public void close() {
    sws_freeContext(converter);
    avcodec_free_context(context);
  }
}
