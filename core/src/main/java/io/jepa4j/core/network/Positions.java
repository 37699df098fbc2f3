package io.jepa4j.core.network;

import io.jepa4j.core.layer.Ops;
import io.jepa4j.core.layer.Parameters;
import io.jepa4j.core.layer.Transformer;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** Tells a transformer where each token lies. */
public interface Positions {
  /** How positions are given. */
  enum Scheme {
    /** A fixed table of sines and cosines, added to the tokens. */
    SINCOS,
    /** A stored table, added to the tokens. */
    TABLE,
    /** Queries and keys are turned by angles that depend on position, as in V-JEPA 2. */
    ROTARY
  }

  /**
   * Describes the positions of an encoder and its predictor.
   *
   * @param grid the grid that the model was trained on; tables are interpolated from it
   */
  record Spec(Scheme scheme, Grid grid) {
    Positions build(Parameters parameters, Grid actual, Transformer.Spec transformer) {
      return switch (scheme) {
        case SINCOS -> PositionTable.sinCos(grid, actual, transformer.width());
        case TABLE -> PositionTable.stored(parameters, grid, actual, transformer.width());
        case ROTARY -> new RotaryPositions(actual, transformer);
      };
    }
  }

  /** Marks tokens [batch, n, width] that lie at {@code indices} [batch, n], or at null for all. */
  default <T> T add(Ops<T> ops, T tokens, @Nullable T indices) {
    return tokens;
  }

  /** What attention does to the queries and keys of the tokens at {@code indices}. */
  default <T> UnaryOperator<T> rotation(Ops<T> ops, @Nullable T indices) {
    return UnaryOperator.identity();
  }
}
