package io.jepa4j.service.vision;

import io.jepa4j.core.image.ClassMap;
import io.jepa4j.core.vision.image.ImageEncoder;
import io.jepa4j.core.vision.image.Picture;
import io.jepa4j.inference.model.Segment;
import io.jepa4j.inference.model.Segmentation;
import io.jepa4j.service.request.Replies;
import jakarta.ws.rs.core.Response;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;

/** The forms of a reply to {@code /segment}. */
public enum SegmentFormat {
  JSON,
  RLE,
  PNG,
  OVERLAY;

  private record Item(String label, double score, Object mask, int area, Segment.Box box) {}

  private record RunLengths(List<Integer> size, String counts) {}

  /** Whether the reply is one picture, and so can answer for one input only. */
  public boolean isPicture() {
    return this == PNG || this == OVERLAY;
  }

  public Response.ResponseBuilder reply(
      List<Segmentation> answers, boolean list, Supplier<Picture> firstInput) {
    if (!isPicture()) {
      List<List<Item>> all = answers.stream().map(this::items).toList();
      return Replies.json(list ? all : all.get(0));
    }
    ClassMap map = answers.get(0).render().map();
    return Response.ok(
        this == PNG
            ? map.png()
            : ImageEncoder.png(map.over(firstInput.get(), answers.get(0).legend().palette())),
        "image/png");
  }

  private List<Item> items(Segmentation answer) {
    Segmentation.Rendering rendering = answer.render();
    ClassMap map = rendering.map();
    List<Item> items = new ArrayList<>();
    for (Segment segment : rendering.segments()) {
      // Jackson writes bytes as base64.
      Object mask =
          this == RLE
              ? new RunLengths(
                  List.of(map.height(), map.width()), map.runLengthsOf(segment.index()))
              : map.pngOf(segment.index());
      items.add(new Item(segment.label(), segment.score(), mask, segment.area(), segment.box()));
    }
    return items;
  }
}
