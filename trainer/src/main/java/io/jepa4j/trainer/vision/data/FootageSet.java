package io.jepa4j.trainer.vision.data;

import io.jepa4j.core.vision.Clips;
import io.jepa4j.core.vision.FootageFiles;
import io.jepa4j.core.vision.ImagePreprocessing;
import io.jepa4j.core.vision.image.Picture;
import io.jepa4j.core.vision.image.Resampler;
import io.jepa4j.core.vision.image.ValueRange;
import io.jepa4j.core.vision.video.Footage;
import io.jepa4j.core.vision.video.InMemoryFootage;
import io.jepa4j.core.vision.video.Video;
import io.jepa4j.trainer.data.Unreadable;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.stream.DoubleStream;
import org.jspecify.annotations.Nullable;

/**
 * Pictures and videos, decoded on demand and scaled down to what training can use. They are kept in
 * memory while they fit; the rest are read from disk each time.
 */
final class FootageSet {
  /** A video is decoded whole only if it takes less than this share of the cache. */
  private static final double MAX_SHARE = 1 / 32.0;

  private final Corpus corpus;
  private final int shortSide;
  private final @Nullable ValueRange range;
  private final Unreadable unreadable;
  private final AtomicReferenceArray<@Nullable Footage> cache;
  private final AtomicLong room;
  private final double largest;

  /** Frames come with a shorter side of at most {@code shortSide}. */
  public FootageSet(
      Corpus corpus,
      int shortSide,
      @Nullable ValueRange range,
      Unreadable unreadable,
      long cacheBytes) {
    this.corpus = corpus;
    this.shortSide = shortSide;
    this.range = range;
    this.unreadable = unreadable;
    cache = new AtomicReferenceArray<>(corpus.size());
    room = new AtomicLong(cacheBytes);
    largest = MAX_SHARE * cacheBytes;
  }

  /**
   * The frames of one clip, or the one of a still. The next readable file stands in for one that is
   * not.
   *
   * @param place where in a video the clip lies, from 0 to 1
   */
  public List<Picture> frames(int index, ImagePreprocessing rendering, double place) {
    for (int at = index; ; at = (at + 1) % corpus.size()) {
      int own = at;
      Optional<List<Picture>> frames =
          unreadable.read(
              corpus.get(at).name(),
              () -> {
                try (Clips clips = new Clips(rendering, open(own, rendering.frames() != null))) {
                  return clips.frames(clips.spread(1, () -> place).get(0), this::shrink);
                }
              });
      if (frames.isPresent()) {
        return frames.get();
      }
    }
  }

  private Footage open(int index, boolean animated) {
    Footage cached = cache.get(index);
    if (cached != null) {
      return cached;
    }
    Footage footage = FootageFiles.open(corpus.get(index).content(), animated, range);
    if (!(footage instanceof Video video)) {
      Picture small = shrink(footage.frameAt(0));
      return keep(index, Footage.of(small), small.rgb().length);
    }
    // The frames are not known yet, so they are taken to be twice as wide as high.
    double bytes = 6.0 * shortSide * shortSide * video.seconds() / video.frameSeconds();
    return bytes > Math.min(largest, (double) room.get()) ? video : keep(index, video);
  }

  private Footage keep(int index, Video video) {
    try (video) {
      List<Picture> frames = new ArrayList<>();
      DoubleStream.Builder times = DoubleStream.builder();
      video.forEachFrame(
          (frame, time) -> {
            frames.add(shrink(frame));
            times.add(time);
          });
      return keep(
          index,
          new InMemoryFootage(
              frames, times.build().toArray(), video.seconds(), video.frameSeconds()),
          (long) frames.size() * frames.get(0).rgb().length);
    }
  }

  private Footage keep(int index, Footage footage, long bytes) {
    if (room.addAndGet(-bytes - 160) >= 0) {
      cache.set(index, footage);
    }
    return footage;
  }

  private Picture shrink(Picture picture) {
    double scale = (double) shortSide / Math.min(picture.width(), picture.height());
    if (scale >= 1) {
      return picture;
    }
    int width = (int) Math.round(picture.width() * scale);
    int height = (int) Math.round(picture.height() * scale);
    return Resampler.resize(
        picture, Resampler.Box.of(picture), width, height, Resampler.Filter.BILINEAR);
  }
}
