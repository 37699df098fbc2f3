package io.jepa4j.core.image;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.bytedeco.ffmpeg.global.avcodec.*;
import static org.bytedeco.ffmpeg.global.avformat.*;
import static org.bytedeco.ffmpeg.global.avutil.*;
import static org.bytedeco.ffmpeg.global.swscale.*;

import java.io.EOFException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import org.bytedeco.ffmpeg.avcodec.AVCodec;
import org.bytedeco.ffmpeg.avcodec.AVCodecContext;
import org.bytedeco.ffmpeg.avcodec.AVPacket;
import org.bytedeco.ffmpeg.avformat.AVFormatContext;
import org.bytedeco.ffmpeg.avformat.AVStream;
import org.bytedeco.ffmpeg.avutil.AVDictionary;
import org.bytedeco.ffmpeg.avutil.AVFrame;
import org.bytedeco.ffmpeg.swscale.SwsContext;
import org.bytedeco.javacpp.BytePointer;

/**
 * Bytes opened by one named FFmpeg demuxer, so that content can never choose a demuxer that follows
 * links to other files or hosts.
 */
final class MediaFile implements AutoCloseable {
  static {
    av_log_set_level(AV_LOG_QUIET);
  }

  private final Path copy;
  private final AVFormatContext format = new AVFormatContext(null);
  private final Map<Integer, AVPacket> firstPackets = new HashMap<>();

  MediaFile(byte[] content, String demuxer) throws IOException {
    copy = Files.createTempFile("jepa4j-", null);
    try {
      Files.write(copy, content);
      check(
          avformat_open_input(
              format, "file:" + copy, av_find_input_format(demuxer), (AVDictionary) null));
    } catch (IOException | RuntimeException e) {
      Files.delete(copy);
      throw e;
    }
  }

  AVFormatContext format() {
    return format;
  }

  Picture firstFrame(AVStream stream, PixelLimit limit) throws IOException {
    int id = stream.codecpar().codec_id();
    // FFmpeg's own AV1 decoder needs a graphics card.
    AVCodec codec =
        id == AV_CODEC_ID_AV1
            ? avcodec_find_decoder_by_name("libaom-av1")
            : avcodec_find_decoder(id);
    if (codec == null) {
      throw new IOException("no decoder for its codec");
    }
    AVCodecContext decoder = avcodec_alloc_context3(codec);
    AVFrame frame = av_frame_alloc();
    try {
      check(avcodec_parameters_to_context(decoder, stream.codecpar()));
      decoder.max_pixels(limit.pixels()).thread_count(1).err_recognition(AV_EF_EXPLODE);
      check(avcodec_open2(decoder, codec, (AVDictionary) null));
      check(avcodec_send_packet(decoder, firstPacket(stream.index())));
      check(avcodec_send_packet(decoder, null));
      check(avcodec_receive_frame(decoder, frame));
      return toPicture(frame);
    } finally {
      av_frame_free(frame);
      avcodec_free_context(decoder);
    }
  }

  private AVPacket firstPacket(int stream) throws IOException {
    while (!firstPackets.containsKey(stream)) {
      AVPacket packet = av_packet_alloc();
      if (av_read_frame(format, packet) < 0 || (packet.flags() & AV_PKT_FLAG_CORRUPT) != 0) {
        av_packet_free(packet);
        throw new EOFException();
      }
      if (firstPackets.putIfAbsent(packet.stream_index(), packet) != null) {
        av_packet_free(packet);
      }
    }
    return firstPackets.get(stream);
  }

  private static Picture toPicture(AVFrame frame) throws IOException {
    SwsContext converter = sws_alloc_context();
    AVFrame rgb = av_frame_alloc();
    try {
      converter.flags(SWS_BILINEAR | SWS_ACCURATE_RND | SWS_FULL_CHR_H_INT);
      rgb.format(AV_PIX_FMT_RGB24).width(frame.width()).height(frame.height());
      // As for every other format, the stored primaries and transfer curve are left as they are.
      rgb.color_primaries(frame.color_primaries()).color_trc(frame.color_trc());
      check(sws_scale_frame(converter, rgb, frame));
      Picture picture = Picture.blank(frame.width(), frame.height());
      BytePointer rows = rgb.data(0);
      int length = 3 * picture.width();
      for (int y = 0; y < picture.height(); y++) {
        rows.position((long) y * rgb.linesize(0)).get(picture.rgb(), y * length, length);
      }
      return picture;
    } finally {
      av_frame_free(rgb);
      sws_freeContext(converter);
    }
  }

  private static void check(int status) throws IOException {
    if (status < 0) {
      byte[] text = new byte[128];
      av_strerror(status, text, text.length);
      throw new IOException(new String(text, US_ASCII).trim());
    }
  }

  @Override
  public void close() throws IOException {
    firstPackets.values().forEach(packet -> av_packet_free(packet));
    avformat_close_input(format);
    Files.delete(copy);
  }
}
