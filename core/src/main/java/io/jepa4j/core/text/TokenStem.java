package io.jepa4j.core.text;

import io.jepa4j.core.error.Checks;
import io.jepa4j.core.layer.Linear;
import io.jepa4j.core.layer.Ops;
import io.jepa4j.core.layer.Parameter;
import io.jepa4j.core.layer.Parameters;
import io.jepa4j.core.network.Grid;
import io.jepa4j.core.network.Stem;
import org.jspecify.annotations.Nullable;

/** Looks each token of a text up in a table. */
public final class TokenStem implements Stem {
  /** The rows of the table. */
  public record Spec(int vocabulary) implements Stem.Spec {
    public Spec {
      Checks.range("the size of the vocabulary", vocabulary, 2, 1 << 22);
    }

    @Override
    public Grid grid(int[] input) {
      return Grid.of(input[0]);
    }

    @Override
    public boolean padded() {
      return true;
    }

    @Override
    public Stem build(Parameters parameters, int[] input, int width) {
      return new TokenStem(parameters.table("table", Linear.DEVIATION, vocabulary, width));
    }
  }

  private final Parameter table;

  private TokenStem(Parameter table) {
    this.table = table;
  }

  Parameter table() {
    return table;
  }

  @Override
  public <T> T apply(Ops<T> ops, T ids, @Nullable T visible) {
    return ops.lookup(ops.parameter(table), ids);
  }

  @Override
  public <T> T present(Ops<T> ops, T ids) {
    return ops.present(ids);
  }
}
