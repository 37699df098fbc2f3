package io.jepa4j.service.vision;

import static io.jepa4j.core.error.Jepa4jException.Kind.INVALID;
import static io.jepa4j.core.error.Jepa4jException.Kind.TOO_LARGE;

import com.fasterxml.jackson.annotation.JsonValue;
import io.jepa4j.core.image.ClassMap;
import io.jepa4j.core.input.InputLimits;
import io.jepa4j.core.storage.Content;
import io.jepa4j.core.vision.Clips;
import io.jepa4j.core.vision.ImagePreprocessing;
import io.jepa4j.core.vision.image.ImageEncoder;
import io.jepa4j.core.vision.image.Picture;
import io.jepa4j.inference.model.Query;
import io.jepa4j.inference.model.Segment;
import io.jepa4j.inference.model.Segmentation;
import io.jepa4j.service.admission.Limits;
import io.jepa4j.service.request.Call;
import io.jepa4j.service.request.Input;
import io.jepa4j.service.request.Options;
import io.jepa4j.service.request.Reply;
import io.jepa4j.service.request.Route;
import io.jepa4j.service.request.Routes;
import jakarta.inject.Singleton;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** Gives a class to every pixel. */
@Singleton
final class SegmentRoutes implements Routes {
  private enum Format {
    JSON(3),
    RLE(1),
    PNG(2),
    OVERLAY(10);

    /** What drawing takes: the class map, and each further picture on the way to the reply. */
    final int bytesPerPixel;

    Format(int bytesPerPixel) {
      this.bytesPerPixel = bytesPerPixel;
    }
  }

  private record SegmentOptions(@Nullable String head, @Options.Default("json") Format format) {}

  private sealed interface SegmentReply {}

  private record Segments(@JsonValue List<Region> all) implements SegmentReply {}

  private record SegmentLists(@JsonValue List<Segments> all) implements SegmentReply {}

  private record Region(String label, double score, Mask mask, int area, Segment.Box box) {}

  private sealed interface Mask {}

  private record PngMask(@JsonValue byte[] png) implements Mask {}

  private record RunLengths(List<Integer> size, String counts) implements Mask {}

  @Override
  public List<Route<?, ?>> routes() {
    return List.of(
        Route.query("/segment", SegmentOptions.class, SegmentReply.class, this::segment));
  }

  private CompletableFuture<Reply<SegmentReply>> segment(Call call, SegmentOptions options) {
    Format format = options.format();
    boolean onePicture = format == Format.PNG || format == Format.OVERLAY;
    List<Input> inputs = call.payload().inputs();
    if (onePicture && inputs.size() > 1) {
      throw INVALID.because(
          "this format is one picture, and there are %d inputs. Send one, or ask for json or rle.",
          inputs.size());
    }
    Query<Segmentation> query = Query.segmentation(options.head());
    return call.run(
        query,
        all -> {
          requireWithin(call.limits(), all);
          long largest = all.stream().mapToLong(Segmentation::pixels).max().orElse(0);
          call.reply().reserve(format.bytesPerPixel * largest);
          if (!onePicture) {
            List<Segments> lists = all.stream().map(each -> segments(each, format)).toList();
            return call.reply()
                .json(call.payload().isList() ? new SegmentLists(lists) : lists.get(0));
          }
          ClassMap map = all.get(0).render().map();
          return call.reply()
              .bytes(
                  "image/png",
                  format == Format.PNG
                      ? map.png()
                      : ImageEncoder.png(
                          map.over(cover(call, query), all.get(0).legend().palette())));
        });
  }

  private static Segments segments(Segmentation answer, Format format) {
    Segmentation.Rendering rendering = answer.render();
    ClassMap map = rendering.map();
    List<Region> regions = new ArrayList<>();
    for (Segment segment : rendering.segments()) {
      Mask mask =
          format == Format.RLE
              ? new RunLengths(
                  List.of(map.height(), map.width()), map.runLengthsOf(segment.index()))
              : new PngMask(map.pngOf(segment.index()));
      regions.add(
          new Region(segment.label(), segment.score(), mask, segment.area(), segment.box()));
    }
    return new Segments(regions);
  }

  /** Masks are drawn at the inputs' own size, and a small file can hold a huge picture. */
  private static void requireWithin(Limits limits, List<Segmentation> all) {
    long pixels = all.stream().mapToLong(Segmentation::pixels).sum();
    if (pixels > limits.pixels()) {
      throw TOO_LARGE.because(
          "the masks would cover %,d pixels, and the limit is %,d. Send fewer inputs, or raise"
              + " --max-pixels.",
          pixels, limits.pixels());
    }
  }

  /** The picture that was segmented. The model has already held it against the other limits. */
  private static Picture cover(Call call, Query<?> query) {
    List<Input> inputs = call.payload().inputs();
    try (Clips clips =
        ImagePreprocessing.of(call.model(query, inputs).manifest().preprocessing())
            .open(
                Content.of(call.contentOf(inputs.get(0))),
                InputLimits.of(call.limits().pixels(), Double.MAX_VALUE)
                    .countedBy(call.reply()::reserve))) {
      return clips.cover();
    }
  }
}
