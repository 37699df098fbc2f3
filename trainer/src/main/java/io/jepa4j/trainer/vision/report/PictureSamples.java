package io.jepa4j.trainer.vision.report;

import io.jepa4j.core.image.ClassMap;
import io.jepa4j.core.network.Grid;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.core.vision.ImagePreprocessing;
import io.jepa4j.core.vision.image.ImageEncoder;
import io.jepa4j.core.vision.image.Picture;
import io.jepa4j.trainer.mask.Masks;
import io.jepa4j.trainer.report.Page;
import io.jepa4j.trainer.report.Samples;
import java.util.Arrays;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.stream.IntStream;

/** Samples that are pictures, or the middle frames of clips. */
public record PictureSamples(Samples samples, List<Picture> pictures) {
  private static final int THUMBNAIL = 96;
  private static final int MAP_SIDE = 900;
  private static final int MAP_THUMBNAIL = 44;
  private static final int[] UNUSED_VISIBLE_HIDDEN = {0x010101, 0, 0xFF5A00};

  public static PictureSamples of(Samples samples) {
    ImagePreprocessing pixels = ImagePreprocessing.of(samples.model().preprocessing());
    return new PictureSamples(
        samples,
        IntStream.range(0, samples.captions().size())
            .mapToObj(i -> pixels.picture(samples.inputs().apply(i), pixels.frameCount() / 2))
            .toList());
  }

  public void addTo(Page page) {
    page.heading("Masks")
        .paragraph(
            "One picture for each pass of the encoder. Orange is predicted, and dark is neither"
                + " seen nor predicted. Of a clip, this is the middle.")
        .figures(
            samples
                .shown()
                .mapToObj(
                    i ->
                        new Page.Figure(
                            "",
                            samples.masks().apply(i).stream()
                                .map(mask -> ImageEncoder.jpeg(masked(pictures.get(i), mask)))
                                .toList()))
                .toList());
    samples
        .introduceNeighbours(page)
        .figures(samples.shown().mapToObj(this::neighbours).toList())
        .heading("Map")
        .paragraph("The same inputs, on the two principal components of their embeddings.")
        .picture(ImageEncoder.jpeg(map()));
  }

  private Picture masked(Picture picture, Masks mask) {
    Grid grid = samples.model().network().encoder().grid();
    int cells = grid.size(-2) * grid.size(-1);
    int first = grid.tokens() / cells / 2 * cells;
    byte[] roles = new byte[cells];
    BiConsumer<Tensor, Byte> mark =
        (tokens, role) -> {
          for (float token : tokens.row(0).data()) {
            if (token >= first && token < first + cells) {
              roles[(int) token - first] = role;
            }
          }
        };
    mark.accept(mask.visible(), (byte) 1);
    mask.hidden().forEach(hidden -> mark.accept(hidden, (byte) 2));
    return new ClassMap(grid.size(-1), grid.size(-2), roles)
        .over(picture.scaledTo(THUMBNAIL), UNUSED_VISIBLE_HIDDEN);
  }

  private Page.Figure neighbours(int query) {
    return new Page.Figure(
        "",
        samples
            .withNeighbours(query)
            .map(i -> ImageEncoder.jpeg(pictures.get(i).scaledTo(THUMBNAIL)))
            .toList());
  }

  private Picture map() {
    Picture map = Picture.blank(MAP_SIDE, MAP_SIDE * 2 / 3);
    Arrays.fill(map.rgb(), (byte) 0xF0);
    for (int i = 0; i < pictures.size(); i++) {
      Picture small = pictures.get(i).scaledTo(MAP_THUMBNAIL);
      int left = (int) (samples.plane().data()[2 * i] * (map.width() - MAP_THUMBNAIL));
      int top = (int) (samples.plane().data()[2 * i + 1] * (map.height() - MAP_THUMBNAIL));
      for (int y = 0; y < small.height(); y++) {
        System.arraycopy(
            small.rgb(),
            3 * y * small.width(),
            map.rgb(),
            3 * ((top + y) * map.width() + left),
            3 * small.width());
      }
    }
    return map;
  }
}
