package io.jepa4j.trainer.report;

import io.jepa4j.core.image.ClassMap;
import io.jepa4j.core.image.Picture;
import io.jepa4j.core.network.Grid;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.core.tensor.Vectors;
import io.jepa4j.trainer.mask.Masks;
import io.jepa4j.trainer.torch.Torch;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Some training inputs, to show what a run hid and what it learned.
 *
 * @param plane where each lies on the two principal components of the embeddings, from 0 to 1
 * @param masks draws the masks for one input
 */
public record Specimens(
    List<Picture> pictures,
    Tensor embeddings,
    Tensor plane,
    Grid grid,
    IntFunction<List<Masks>> masks) {
  private static final int SHOWN = 6;
  private static final int NEIGHBOURS = 4;
  private static final int THUMBNAIL = 96;
  private static final int MAP_SIDE = 900;
  private static final int MAP_THUMBNAIL = 44;
  private static final int[] UNUSED_VISIBLE_HIDDEN = {0x010101, 0, 0xFF5A00};

  public static Tensor principalPlane(Torch torch, Tensor embeddings) {
    try (Torch.Scope unused = torch.scope()) {
      return torch.download(
          torch.call(
              """
              centred = $0 - $0.mean([0])
              _, axes = torch.linalg_eigh(torch.matmul(centred.t(), centred))
              plane = torch.matmul(centred, axes[:, -2:].flip([1]))
              (plane - plane.amin([0])) / (plane.amax([0]) - plane.amin([0]) + 1e-12)
              """,
              torch.upload(embeddings)));
    }
  }

  void addTo(Page page) {
    int[] shown =
        IntStream.range(0, Math.min(SHOWN, pictures.size()))
            .map(i -> i * pictures.size() / Math.min(SHOWN, pictures.size()))
            .toArray();
    page.heading("Masks")
        .paragraph(
            "One picture for each pass of the encoder. Orange is predicted, and dark is neither"
                + " seen nor predicted. Of a clip, this is the middle.")
        .figures(
            Arrays.stream(shown)
                .mapToObj(
                    i ->
                        new Page.Figure(
                            "",
                            masks.apply(i).stream()
                                .map(mask -> masked(pictures.get(i), mask))
                                .toList()))
                .toList())
        .heading("Nearest neighbours")
        .paragraph(
            "An input, then those among "
                + pictures.size()
                + " whose embeddings are most like its own.")
        .figures(Arrays.stream(shown).mapToObj(this::neighbours).toList())
        .heading("Map")
        .paragraph("The same inputs, on the two principal components of their embeddings.")
        .picture(map());
  }

  private Picture masked(Picture picture, Masks mask) {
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
    float[][] vectors = embeddings.vectors();
    Stream<Integer> nearest =
        IntStream.range(0, vectors.length)
            .boxed()
            .filter(i -> i != query)
            .sorted(Comparator.comparingDouble(i -> -Vectors.cosine(vectors[query], vectors[i])))
            .limit(NEIGHBOURS);
    return new Page.Figure(
        "",
        Stream.concat(Stream.of(query), nearest)
            .map(i -> pictures.get(i).scaledTo(THUMBNAIL))
            .toList());
  }

  private Picture map() {
    Picture map = Picture.blank(MAP_SIDE, MAP_SIDE * 2 / 3);
    Arrays.fill(map.rgb(), (byte) 0xF0);
    for (int i = 0; i < pictures.size(); i++) {
      Picture small = pictures.get(i).scaledTo(MAP_THUMBNAIL);
      int left = (int) (plane.data()[2 * i] * (map.width() - MAP_THUMBNAIL));
      int top = (int) (plane.data()[2 * i + 1] * (map.height() - MAP_THUMBNAIL));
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
