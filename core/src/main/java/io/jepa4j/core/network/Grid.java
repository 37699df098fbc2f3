package io.jepa4j.core.network;

import com.fasterxml.jackson.annotation.JsonCreator;
import com.fasterxml.jackson.annotation.JsonValue;
import io.jepa4j.core.error.Checks;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Collectors;

/** Tokens laid out on axes, such as rows and columns, and numbered in row-major order. */
public record Grid(@JsonValue List<Integer> sizes) {
  private static final int MAX_TOKENS = 1 << 17;

  @JsonCreator(mode = JsonCreator.Mode.DELEGATING)
  public Grid {
    sizes = List.copyOf(sizes);
    Checks.range("the number of axes", sizes.size(), 1, 3);
    double tokens = 1;
    for (int size : sizes) {
      Checks.range("the number of tokens along an axis", size, 1, MAX_TOKENS);
      tokens *= size;
    }
    Checks.range("the number of tokens", tokens, 1, MAX_TOKENS);
  }

  public static Grid of(int... sizes) {
    return new Grid(Arrays.stream(sizes).boxed().toList());
  }

  public int axes() {
    return sizes.size();
  }

  /** The size of an axis; negative axes count from the last. */
  public int size(int axis) {
    return sizes.get(axis < 0 ? axes() + axis : axis);
  }

  public int tokens() {
    return stride(-1);
  }

  /** How far apart in number two tokens are that neighbour along an axis. */
  public int stride(int axis) {
    int stride = 1;
    for (int later = axis + 1; later < axes(); later++) {
      stride *= sizes.get(later);
    }
    return stride;
  }

  public int coordinate(int token, int axis) {
    return token / stride(axis) % sizes.get(axis);
  }

  @Override
  public String toString() {
    return sizes.stream().map(String::valueOf).collect(Collectors.joining("x"));
  }
}
