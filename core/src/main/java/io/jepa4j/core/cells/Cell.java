package io.jepa4j.core.cells;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.jepa4j.core.storage.Content;
import io.jepa4j.core.storage.Json;
import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/**
 * One cell of a matrix, as an input. A model reads it in place; its bytes are JSON, for sending it
 * elsewhere.
 */
public record Cell(CellMatrix matrix, int row) implements Content {
  public static List<Cell> allOf(CellMatrix matrix) {
    return IntStream.range(0, matrix.size()).mapToObj(row -> new Cell(matrix, row)).toList();
  }

  public String name() {
    return matrix.cells().get(row);
  }

  public Profile profile() {
    return matrix.profile(row);
  }

  /** The detected genes and their values; of an empty cell, one gene and 0. */
  @Override
  public byte[] bytes() {
    Map<String, Float> values = new HashMap<>(Map.of(matrix.genes().get(0), 0f));
    Profile profile = profile();
    for (int i = 0; i < profile.genes().length; i++) {
      values.merge(matrix.genes().get(profile.genes()[i]), profile.values()[i], Float::sum);
    }
    return Json.write(values).getBytes(UTF_8);
  }

  @Override
  public Content.Reader open() throws IOException {
    return Content.of(bytes()).open();
  }
}
