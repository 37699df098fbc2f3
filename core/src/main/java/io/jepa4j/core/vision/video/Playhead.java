package io.jepa4j.core.vision.video;

import static org.bytedeco.ffmpeg.global.avutil.*;

import io.jepa4j.core.vision.ffmpeg.Ffmpeg;
import io.jepa4j.core.vision.ffmpeg.FrameDecoder;
import io.jepa4j.core.vision.image.Picture;
import io.jepa4j.core.vision.image.PixelLimit;
import java.io.Closeable;
import java.io.IOException;
import org.bytedeco.ffmpeg.avcodec.AVCodecParameters;
import org.bytedeco.ffmpeg.avutil.AVFrame;

/**
 * Decodes a track forwards. It holds the frame that is showing and the one after, since only that
 * one says how long the first lasts. Times are on the container's own clock.
 */
final class Playhead implements Closeable {
  private static final double DEFAULT_FRAME_SECONDS = 1 / 25.0;

  final Track track;
  private final FrameDecoder decoder;
  private final AVFrame showing;
  private final AVFrame upcoming;
  private double time = Double.NaN;
  private double nextTime = Double.NaN;
  private boolean draining;

  /** Starts at the first frame. */
  Playhead(TrackSource source, PixelLimit limit) throws IOException {
    track = new Track(source);
    try {
      AVCodecParameters codec = track.stream().codecpar();
      limit.check(codec.width(), codec.height());
      decoder = new FrameDecoder(codec, limit.pixels(), false);
    } catch (IOException | RuntimeException e) {
      track.close();
      throw e;
    }
    showing = av_frame_alloc();
    upcoming = av_frame_alloc();
    nextTime = decode();
    if (!advance()) {
      close();
      throw new IOException("no frame can be decoded");
    }
  }

  /** When the showing frame appears. */
  double time() {
    return time;
  }

  /** When the next frame appears; infinity if there is none. */
  double nextTime() {
    return nextTime;
  }

  /** How long a frame lasts: the header's average, or else the first frame's duration. */
  double frameSeconds() {
    double rate = Ffmpeg.value(track.stream().avg_frame_rate());
    double first = nextTime - time;
    return rate > 0
        ? 1 / rate
        : first > 0 && Double.isFinite(first) ? first : DEFAULT_FRAME_SECONDS;
  }

  /** Shows the next frame, if there is one. */
  boolean advance() {
    if (Double.isInfinite(nextTime)) {
      return false;
    }
    av_frame_unref(showing);
    av_frame_move_ref(showing, upcoming);
    time = nextTime;
    nextTime = decode();
    return true;
  }

  /** Shows the first key frame from about a time on. If that fails, the position is lost. */
  boolean seek(double wanted) {
    if (!track.seek(wanted)) {
      return false;
    }
    decoder.flush();
    draining = false;
    // Skip to a key frame with a timestamp: earlier frames lack their references.
    do {
      time = Double.NaN;
      nextTime = decode();
    } while (Double.isFinite(nextTime)
        && ((upcoming.flags() & AVFrame.AV_FRAME_FLAG_KEY) == 0
            || upcoming.best_effort_timestamp() == AV_NOPTS_VALUE));
    return advance();
  }

  /** The showing frame's width once its pixels are square. */
  int width() {
    double declared = Ffmpeg.value(track.stream().sample_aspect_ratio());
    double ratio = declared > 0 ? declared : Ffmpeg.value(showing.sample_aspect_ratio());
    return ratio >= 0.25 && ratio <= 4
        ? (int) Math.max(1, Math.round(showing.width() * ratio))
        : showing.width();
  }

  int height() {
    return showing.height();
  }

  /** The showing frame at a size, then turned upright. */
  Picture picture(int width, int height) throws IOException {
    AVCodecParameters codec = track.stream().codecpar();
    return new Picture(width, height, decoder.rgb(showing, width, height))
        .upright(Ffmpeg.orientation(codec.coded_side_data(), codec.nb_coded_side_data()));
  }

  @Override
  public void close() throws IOException {
    av_frame_free(showing);
    av_frame_free(upcoming);
    decoder.close();
    track.close();
  }

  /** Decodes the next frame and returns its time. Damaged packets are skipped. */
  private double decode() {
    while (decoder.receive(upcoming) < 0) {
      if (draining) {
        return Double.POSITIVE_INFINITY;
      }
      var packet = track.next();
      draining = packet == null;
      decoder.send(packet);
    }
    double stamped = track.time(upcoming.best_effort_timestamp());
    if (Double.isNaN(time)) {
      return Double.isNaN(stamped) ? 0 : stamped;
    }
    double duration =
        showing.duration() > 0 ? track.time(showing.duration()) : DEFAULT_FRAME_SECONDS;
    return stamped > time ? stamped : time + duration;
  }
}
