package io.jepa4j.trainer.fit;

import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.trainer.data.Seeds;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** Which items of a training set are kept back for validation. */
record Holdout(List<Integer> train, List<Integer> validation) {
  /** Takes the same share from each group, and leaves every group at least one item to train on. */
  static Holdout of(List<String> groups, double share, Seeds seeds) {
    Map<String, List<Integer>> members = new TreeMap<>();
    for (int index : Seeds.permutation(groups.size(), seeds.stream("holdout", 0))) {
      members.computeIfAbsent(groups.get(index), unused -> new ArrayList<>()).add(index);
    }
    Holdout holdout = new Holdout(new ArrayList<>(), new ArrayList<>());
    for (List<Integer> group : members.values()) {
      int held = Math.min(group.size() - 1, (int) Math.ceil(share * group.size()));
      holdout.validation().addAll(group.subList(0, held));
      holdout.train().addAll(group.subList(held, group.size()));
    }
    if (holdout.validation().isEmpty()) {
      throw Jepa4jException.Kind.INVALID.because(
          "there are too few images to keep any back for validation. Add images, or give --val.");
    }
    return holdout;
  }
}
