package io.jepa4j.core.vision.video;

import io.jepa4j.core.storage.Content;
import java.io.IOException;
import org.bytedeco.ffmpeg.avcodec.AVPacket;
import org.jspecify.annotations.Nullable;

/**
 * Where a video's frames are, so that they can be read any number of times.
 *
 * @param stream the index of the track in its container
 * @param clock null if the container's own clock is steady
 */
record TrackSource(Content content, VideoFormat format, int stream, @Nullable SteadyClock clock) {
  /** Chooses the track. That of an MPEG stream is read through, to find jumps in its clock. */
  static TrackSource find(Content content, VideoFormat format) throws IOException {
    TrackSource source = new TrackSource(content, format, TrackChoice.of(content, format), null);
    if (!format.isMpegStream()) {
      return source;
    }
    try (Track track = new Track(source)) {
      SteadyClock clock = new SteadyClock(track.time(1));
      for (AVPacket packet = track.next(); packet != null; packet = track.next()) {
        clock.add(packet);
      }
      return clock.hasJumps() ? new TrackSource(content, format, source.stream(), clock) : source;
    }
  }
}
