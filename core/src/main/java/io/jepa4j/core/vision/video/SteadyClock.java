package io.jepa4j.core.vision.video;

import static org.bytedeco.ffmpeg.global.avcodec.AV_PKT_FLAG_KEY;
import static org.bytedeco.ffmpeg.global.avutil.AV_NOPTS_VALUE;

import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.bytedeco.ffmpeg.avcodec.AVPacket;
import org.jspecify.annotations.Nullable;

/**
 * One steady clock for an MPEG stream whose own starts again or jumps, as where recordings were
 * joined. It is built from all packets in order. Times are in the stream's ticks.
 */
final class SteadyClock {
  /** A shorter gap is lost packets, and keeps its length. FFmpeg's own tools draw the same line. */
  private static final double MAX_GAP_SECONDS = 10;

  /**
   * A time-lapse has long gaps all the time, so a jump must also be so many times the last step.
   */
  private static final int MAX_GAP_STEPS = 10;

  /** Decoding times that FFmpeg has guessed may be ahead by a frame or two. */
  private static final int MAX_STEPS_BACK = 3;

  /** What is added to timestamps, from each position in the file on. */
  private final NavigableMap<Long, Long> shifts = new TreeMap<>();

  /** The positions of key frames by their time, at most one for each second. */
  private final NavigableMap<Long, Long> keyFrames = new TreeMap<>();

  private final double tick;
  private long shift;
  private long lastDecoded = AV_NOPTS_VALUE;
  private long lastShown = Long.MIN_VALUE;
  private long step;

  /** From decoding a frame to showing it, which FFmpeg leaves out of the times that it guesses. */
  private long delay;

  SteadyClock(double tick) {
    this.tick = tick;
  }

  void add(AVPacket packet) {
    long decoded = packet.dts() == AV_NOPTS_VALUE ? packet.pts() : packet.dts();
    if (decoded == AV_NOPTS_VALUE) {
      return;
    }
    long shown = packet.pts() == AV_NOPTS_VALUE ? decoded : packet.pts();
    long gap = lastDecoded == AV_NOPTS_VALUE ? 0 : decoded - lastDecoded;
    boolean ahead = step > 0 && gap * tick > MAX_GAP_SECONDS && gap > MAX_GAP_STEPS * step;
    if (ahead || gap < -MAX_STEPS_BACK * step) {
      if (packet.pos() < 0) {
        return; // The shift starts with the next packet whose place is known.
      }
      shift = lastShown + (packet.duration() > 0 ? packet.duration() : step) - shown;
      shifts.put(packet.pos(), shift);
      delay = shown - decoded;
    } else if (lastDecoded == AV_NOPTS_VALUE) {
      delay = shown - decoded;
    } else if (gap > 0) {
      step = gap;
    }
    lastDecoded = decoded;
    lastShown = Math.max(lastShown, Math.max(shown, decoded + delay) + shift);
    boolean due = keyFrames.isEmpty() || (shown + shift - keyFrames.lastKey()) * tick >= 1;
    if (due && packet.pos() >= 0 && (packet.flags() & AV_PKT_FLAG_KEY) != 0) {
      keyFrames.put(shown + shift, packet.pos());
    }
  }

  boolean hasJumps() {
    return !shifts.isEmpty();
  }

  /** What to add to the timestamps of a packet at a position in the file. */
  long shiftAt(long position) {
    Map.Entry<Long, Long> last = shifts.floorEntry(position);
    return last == null ? 0 : last.getValue();
  }

  /** The time and the position of the last known key frame up to a time. */
  Map.@Nullable Entry<Long, Long> keyFrameBefore(long time) {
    return keyFrames.floorEntry(time);
  }
}
