package io.jepa4j.core.vision.video;

import static org.bytedeco.ffmpeg.global.avformat.*;
import static org.bytedeco.ffmpeg.global.avutil.AVMEDIA_TYPE_VIDEO;

import io.jepa4j.core.storage.Content;
import io.jepa4j.core.vision.ffmpeg.Demuxer;
import java.io.EOFException;
import java.io.IOException;
import java.util.Comparator;
import java.util.HashMap;
import java.util.Map;
import java.util.stream.IntStream;
import org.bytedeco.ffmpeg.avcodec.AVCodecParserContext;
import org.bytedeco.ffmpeg.avcodec.AVPacket;
import org.bytedeco.ffmpeg.avformat.AVFormatContext;
import org.bytedeco.ffmpeg.avformat.AVStream;

/** Finds the video track that a player would show: the default one, else the largest. */
final class TrackChoice {
  /** The packets read after the first of video, in which other tracks have time to appear. */
  private static final int PACKETS_EXAMINED = 300;

  private TrackChoice() {}

  /** The index of the stream. */
  static int of(Content content, VideoFormat format) throws IOException {
    try (Demuxer demuxer = new Demuxer(content, format.demuxer)) {
      AVFormatContext container = demuxer.format();
      AVPacket packet = demuxer.next();
      while (packet != null && !isVideo(container.streams(packet.stream_index()))) {
        packet = demuxer.next();
      }
      // MPEG has no header: a stream and its size are known only while its packets are read.
      Map<Integer, Long> parsed = new HashMap<>();
      for (int i = 0; format.isMpegStream() && packet != null && i < PACKETS_EXAMINED; i++) {
        parsed.merge(
            packet.stream_index(), pixels(container.streams(packet.stream_index())), Math::max);
        packet = demuxer.next();
      }
      if (container.nb_streams() == 0) {
        throw new EOFException();
      }
      // A track of one frame is a cover picture, however large. Of equals, the first is taken.
      return IntStream.range(0, container.nb_streams())
          .mapToObj(container::streams)
          .filter(TrackChoice::isVideo)
          .max(
              Comparator.<AVStream, Boolean>comparing(stream -> stream.nb_frames() > 1)
                  .thenComparing(stream -> (stream.disposition() & AV_DISPOSITION_DEFAULT) != 0)
                  .thenComparingLong(stream -> parsed.getOrDefault(stream.index(), pixels(stream))))
          .orElseThrow(VideoFormat::audioOnly)
          .index();
    }
  }

  private static boolean isVideo(AVStream stream) {
    return stream.codecpar().codec_type() == AVMEDIA_TYPE_VIDEO
        && (stream.disposition() & AV_DISPOSITION_ATTACHED_PIC) == 0;
  }

  private static long pixels(AVStream stream) {
    AVCodecParserContext parser = av_stream_get_parser(stream);
    return Math.max(
        (long) stream.codecpar().width() * stream.codecpar().height(),
        parser == null ? 0 : (long) parser.width() * parser.height());
  }
}
