package io.jepa4j.core.vision.video;

import static java.util.Objects.requireNonNull;

import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.input.InputLimits;
import io.jepa4j.core.storage.Content;
import io.jepa4j.core.vision.image.Picture;
import io.jepa4j.core.vision.image.PixelLimit;
import java.io.EOFException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.concurrent.CancellationException;
import java.util.function.BiConsumer;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * A video file, decoded on demand by one thread. Frames are chosen by time and the length is
 * measured, since frame counts and rates in headers are often wrong. Reading forwards is fastest.
 */
public final class Video implements Footage {
  /** A little over 8K. A decoder keeps up to 16 frames, in memory that the heap does not bound. */
  private static final long MAX_FRAME_PIXELS = 36_000_000;

  /** On the heap are one frame in RGB, and its upright copy or the frame before it. */
  private static final int FRAME_BYTES_PER_PIXEL = 6;

  /** Further ahead than this, seek even if the index knows of no key frame on the way. */
  private static final double FAR_SECONDS = 10;

  private static final double NEAR_SECONDS = 0.5;

  private final TrackSource source;
  private final PixelLimit limit;
  private final BooleanSupplier abandoned;
  private final double origin;
  private final double frameSeconds;
  private final double seconds;
  private final int width;
  private final int height;
  private @Nullable Playhead playhead;
  private @Nullable Picture converted;
  private boolean keyFramesAreRare;

  private Video(TrackSource source, PixelLimit limit, BooleanSupplier abandoned, Playhead first)
      throws IOException {
    this.source = source;
    this.limit = limit;
    this.abandoned = abandoned;
    playhead = first;
    origin = first.time();
    frameSeconds = first.frameSeconds();
    width = first.width();
    height = first.height();
    limit.reserve(width, height, FRAME_BYTES_PER_PIXEL, 0);
    seconds = Math.max(frameSeconds, measureEnd(source, origin, frameSeconds) - origin);
  }

  /** Opens a video. Once the input is abandoned, decoding ends with a cancellation. */
  public static Video open(Content content, VideoFormat format, InputLimits limits) {
    PixelLimit limit =
        new PixelLimit(Math.min(limits.maxPixels(), MAX_FRAME_PIXELS), limits::reserve);
    try {
      TrackSource source = TrackSource.find(content, format);
      Playhead first = new Playhead(source, limit);
      try {
        return new Video(source, limit, limits.abandoned(), first);
      } catch (IOException | RuntimeException e) {
        first.close();
        throw e;
      }
    } catch (IOException e) {
      throw damaged(e);
    } catch (LinkageError e) {
      throw Jepa4jException.Kind.UNKNOWN_FORMAT
          .because("video needs FFmpeg, which did not load here (%s). Give images.", e)
          .from(e);
    }
  }

  @Override
  public double seconds() {
    return seconds;
  }

  @Override
  public double frameSeconds() {
    return frameSeconds;
  }

  @Override
  public Picture frameAt(double time) {
    double wanted = origin + Math.max(0, Math.min(time, seconds));
    try {
      Playhead head = seekNear(wanted);
      while (head.nextTime() <= wanted) {
        advance(head);
      }
      if (converted == null) {
        converted = head.picture(width, height);
      }
      return converted;
    } catch (IOException e) {
      throw damaged(e);
    }
  }

  /** Hands over every frame with its time, from the first. */
  public void forEachFrame(BiConsumer<Picture, Double> use) {
    try {
      Playhead head = seekNear(origin);
      do {
        use.accept(head.picture(width, height), head.time() - origin);
      } while (advance(head));
    } catch (IOException e) {
      throw damaged(e);
    }
  }

  @Override
  public void close() {
    Playhead closing = playhead;
    playhead = null;
    try {
      if (closing != null) {
        closing.close();
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private boolean advance(Playhead head) {
    if (abandoned.getAsBoolean()) {
      throw new CancellationException();
    }
    converted = null;
    return head.advance();
  }

  /** A playhead at or before a time, and not far before it if that can be helped. */
  private Playhead seekNear(double wanted) throws IOException {
    Playhead head = requireNonNull(playhead, "the video is closed");
    double from = head.time();
    if (wanted >= from && !(source.format().seekable && worthSeeking(head, wanted))) {
      return head;
    }
    converted = null;
    // Seeks may overshoot: MPEG has no index, and other indices list decoding times.
    for (double margin = 0;
        source.format().seekable && wanted - margin > origin;
        margin = 2 * margin + NEAR_SECONDS) {
      if (head.seek(wanted - margin) && head.time() <= wanted) {
        keyFramesAreRare |= wanted > from && head.time() <= from;
        return head;
      }
    }
    keyFramesAreRare |= wanted > from;
    close();
    playhead = new Playhead(source, limit);
    return playhead;
  }

  private boolean worthSeeking(Playhead head, double wanted) {
    return head.track.keyFrameBefore(wanted) > head.nextTime() + NEAR_SECONDS
        || (!keyFramesAreRare && wanted > head.nextTime() + FAR_SECONDS);
  }

  /** Reads the packets from where the header says that the end is, or else all of them. */
  private static double measureEnd(TrackSource source, double origin, double frameSeconds)
      throws IOException {
    try (Track track = new Track(source)) {
      double declared = track.declaredSeconds();
      if (source.format().seekable && declared > FAR_SECONDS && track.seek(origin + declared - 1)) {
        double end = track.readToEnd(frameSeconds);
        if (!Double.isNaN(end)) {
          return end;
        }
      }
    }
    try (Track track = new Track(source)) {
      return track.readToEnd(frameSeconds);
    }
  }

  private static Jepa4jException damaged(IOException cause) {
    return Jepa4jException.Kind.UNREADABLE
        .because(
            "the video %s. Replace or remove it.",
            cause instanceof EOFException
                ? "is cut off"
                : "is cut off, damaged or of a rare kind (" + cause.getMessage() + ")")
        .from(cause);
  }
}
