package io.jepa4j.trainer.data;

import static io.jepa4j.core.error.Jepa4jException.Kind.INVALID;

import io.jepa4j.trainer.recipe.Recipe;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.BiFunction;
import java.util.function.Function;

/** Training data, and the validation data that was given or kept back from it. */
public record Holdout<D>(D train, D validation) {
  public <E> Holdout<E> map(Function<D, E> function) {
    return new Holdout<>(function.apply(train), function.apply(validation));
  }

  /**
   * Keeps back the same share of each group, and leaves every group at least one item to train on.
   *
   * @param groups that of each item of {@code all}
   */
  public static <D> Holdout<D> of(
      D all,
      Optional<D> given,
      List<String> groups,
      BiFunction<D, List<Integer>, D> select,
      Recipe recipe) {
    if (given.isPresent()) {
      return new Holdout<>(all, given.get());
    }
    Map<String, List<Integer>> members = new TreeMap<>();
    for (int index :
        Seeds.permutation(
            groups.size(), new Seeds(recipe.training().seed()).stream("holdout", 0))) {
      members.computeIfAbsent(groups.get(index), unused -> new ArrayList<>()).add(index);
    }
    List<Integer> kept = new ArrayList<>();
    List<Integer> held = new ArrayList<>();
    for (List<Integer> group : members.values()) {
      int count =
          Math.min(group.size() - 1, (int) Math.ceil(recipe.head().validation() * group.size()));
      held.addAll(group.subList(0, count));
      kept.addAll(group.subList(count, group.size()));
    }
    if (held.isEmpty()) {
      throw INVALID.because(
          "there are too few inputs to keep any back for validation. Add some, or give --val.");
    }
    return new Holdout<>(select.apply(all, kept), select.apply(all, held));
  }
}
