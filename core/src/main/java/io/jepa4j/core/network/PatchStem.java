package io.jepa4j.core.network;

import static io.jepa4j.core.error.Jepa4jException.Kind.INVALID;

import io.jepa4j.core.error.Checks;
import io.jepa4j.core.layer.Linear;
import io.jepa4j.core.layer.Ops;
import io.jepa4j.core.layer.Parameters;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Cuts the input into patches, or tubelets for video, and projects each on its own. */
public final class PatchStem implements Stem {
  /** The patch's size along each axis of the input. */
  public record Spec(List<Integer> patch) implements Stem.Spec {
    public Spec {
      patch = List.copyOf(patch);
      patch.forEach(size -> Checks.range("the patch size", size, 1, 256));
    }

    @Override
    public Grid grid(int[] input) {
      if (input.length != patch.size() + 1) {
        throw INVALID.because(
            "patches of %s do not fit inputs of %s.", patch, Arrays.toString(input));
      }
      int[] sizes = new int[patch.size()];
      for (int axis = 0; axis < sizes.length; axis++) {
        if (input[axis + 1] % patch.get(axis) != 0) {
          throw INVALID.because(
              "an input size of %d cannot be cut into patches of %d. Give a multiple of %2$d.",
              input[axis + 1], patch.get(axis));
        }
        sizes[axis] = input[axis + 1] / patch.get(axis);
      }
      return Grid.of(sizes);
    }

    /** A clip may have any number of tubelets, up to the number that has positions. */
    @Override
    public int[] openShape(int[] input) {
      int[] open = input.clone();
      open[1] = patch.size() == 3 ? -1 : open[1];
      return open;
    }

    @Override
    public Stem build(Parameters parameters, int[] input, int width) {
      return new PatchStem(parameters, this, input, width);
    }
  }

  private final Patches patches;
  private final Linear projection;

  private PatchStem(Parameters parameters, Spec spec, int[] input, int width) {
    patches = new Patches(input, spec.grid(input));
    projection = Linear.create(parameters, patches.size(), width);
  }

  @Override
  public <T> T apply(Ops<T> ops, T input, @Nullable T visible) {
    return ops.linear(patches.cut(ops, input), projection);
  }
}
