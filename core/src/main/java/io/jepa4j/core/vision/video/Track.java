package io.jepa4j.core.vision.video;

import static org.bytedeco.ffmpeg.global.avformat.*;
import static org.bytedeco.ffmpeg.global.avutil.*;

import io.jepa4j.core.vision.ffmpeg.Demuxer;
import io.jepa4j.core.vision.ffmpeg.Ffmpeg;
import java.io.Closeable;
import java.io.EOFException;
import java.io.IOException;
import java.util.Map;
import org.bytedeco.ffmpeg.avcodec.AVPacket;
import org.bytedeco.ffmpeg.avformat.AVIndexEntry;
import org.bytedeco.ffmpeg.avformat.AVStream;
import org.jspecify.annotations.Nullable;

/** The packets of one video stream. Times are on the container's clock, with any jumps closed. */
final class Track implements Closeable {
  private final Demuxer demuxer;
  private final AVStream stream;
  private final double tick;

  /**
   * In MPEG, the time from decoding a frame to showing it; else NaN. Only some of its frames have
   * timestamps, and for the others FFmpeg may guess that there is no delay.
   */
  private final double delay;

  private final @Nullable SteadyClock clock;
  private @Nullable AVPacket pending;
  private long shift;

  Track(TrackSource source) throws IOException {
    demuxer = new Demuxer(source.content(), source.format().demuxer);
    clock = source.clock();
    try {
      // MPEG has no list of streams: each appears with its first packet.
      pending = read(source.stream());
      if (pending == null) {
        throw new EOFException();
      }
      stream = demuxer.format().streams(pending.stream_index());
      tick = Ffmpeg.value(stream.time_base());
      delay =
          source.format() == VideoFormat.MPEG
              ? time(pending.pts()) - time(pending.dts())
              : Double.NaN;
      AVIndexEntry last =
          avformat_index_get_entry(stream, avformat_index_get_entries_count(stream) - 1);
      if (last != null && last.pos() + last.size() > demuxer.size()) {
        throw new EOFException();
      }
    } catch (IOException | RuntimeException e) {
      demuxer.close();
      throw e;
    }
  }

  AVStream stream() {
    return stream;
  }

  /** A timestamp in seconds; NaN if it is not set. */
  double time(long timestamp) {
    return timestamp == AV_NOPTS_VALUE ? Double.NaN : timestamp * tick;
  }

  /** Valid until the next call; null at the end. */
  @Nullable AVPacket next() {
    AVPacket packet = pending == null ? read(stream.index()) : pending;
    pending = null;
    return packet;
  }

  /** Goes to about the last key frame before a time. */
  boolean seek(double time) {
    pending = null;
    if (clock == null) {
      return av_seek_frame(
              demuxer.format(), stream.index(), (long) (time / tick), AVSEEK_FLAG_BACKWARD)
          >= 0;
    }
    Map.Entry<Long, Long> key = clock.keyFrameBefore((long) (time / tick));
    long position = key == null ? 0 : key.getValue();
    shift = clock.shiftAt(position);
    return av_seek_frame(demuxer.format(), stream.index(), position, AVSEEK_FLAG_BYTE) >= 0;
  }

  /** The last key frame before a time that the index knows of; NaN if there is none. */
  double keyFrameBefore(double time) {
    if (clock != null) {
      Map.Entry<Long, Long> key = clock.keyFrameBefore((long) (time / tick));
      return key == null ? Double.NaN : time(key.getKey());
    }
    AVIndexEntry entry =
        avformat_index_get_entry_from_timestamp(stream, (long) (time / tick), AVSEEK_FLAG_BACKWARD);
    return entry == null ? Double.NaN : time(entry.timestamp());
  }

  /** The length that the header claims, which is only good for knowing where to look; else 0. */
  double declaredSeconds() {
    return stream.duration() > 0
        ? time(stream.duration())
        : Math.max(0, demuxer.format().duration() / (double) AV_TIME_BASE);
  }

  /** Reads the remaining packets, and returns the time at which they end; NaN if none is left. */
  double readToEnd(double frameSeconds) {
    double end = Double.NaN;
    for (AVPacket packet = next(); packet != null; packet = next()) {
      double stamped = time(packet.pts() == AV_NOPTS_VALUE ? packet.dts() : packet.pts());
      double delayed = time(packet.dts()) + delay;
      double start = delayed > stamped ? delayed : stamped;
      double length = packet.duration() > 0 ? time(packet.duration()) : frameSeconds;
      double own = Double.isNaN(start) ? (Double.isNaN(end) ? 0 : end) + length : start + length;
      end = Double.isNaN(end) ? own : Math.max(end, own);
    }
    return end;
  }

  @Override
  public void close() throws IOException {
    demuxer.close();
  }

  private @Nullable AVPacket read(int index) {
    AVPacket packet = demuxer.next();
    while (packet != null && packet.stream_index() != index) {
      packet = demuxer.next();
    }
    if (packet != null && clock != null) {
      shift = packet.pos() < 0 ? shift : clock.shiftAt(packet.pos());
      packet.pts(shifted(packet.pts())).dts(shifted(packet.dts()));
    }
    return packet;
  }

  private long shifted(long timestamp) {
    return timestamp == AV_NOPTS_VALUE ? timestamp : timestamp + shift;
  }
}
