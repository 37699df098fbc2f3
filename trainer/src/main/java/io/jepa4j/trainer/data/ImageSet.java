package io.jepa4j.trainer.data;

import io.jepa4j.core.image.ImageDecoder;
import io.jepa4j.core.image.Picture;
import io.jepa4j.core.image.Resampler;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReferenceArray;
import org.jspecify.annotations.Nullable;

/**
 * The pictures of a folder, decoded on demand and scaled down to what training can use. They are
 * kept in memory while they fit; the rest are read from disk each time.
 */
public final class ImageSet {
  private final List<Path> files;
  private final int shortSide;
  private final Unreadable unreadable;
  private final ImageDecoder decoder = new ImageDecoder();
  private final AtomicReferenceArray<@Nullable Picture> cache;
  private final AtomicLong room;

  /** Pictures come with a shorter side of at most {@code shortSide}. */
  public ImageSet(List<Path> files, int shortSide, Unreadable unreadable, long cacheBytes) {
    this.files = files;
    this.shortSide = shortSide;
    this.unreadable = unreadable;
    cache = new AtomicReferenceArray<>(files.size());
    room = new AtomicLong(cacheBytes);
  }

  public int size() {
    return files.size();
  }

  /** The picture at an index. The next readable one stands in for one that is not. */
  public Picture get(int index) {
    for (int at = index; ; at = (at + 1) % size()) {
      Picture cached = cache.get(at);
      if (cached != null) {
        return cached;
      }
      Optional<Picture> read =
          unreadable.attempt(files.get(at), file -> shrink(decoder.decode(file)));
      if (read.isPresent()) {
        if (room.addAndGet(-read.get().rgb().length - 64L) >= 0) {
          cache.set(at, read.get());
        }
        return read.get();
      }
    }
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
