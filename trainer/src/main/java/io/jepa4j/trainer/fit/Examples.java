package io.jepa4j.trainer.fit;

import static io.jepa4j.core.error.Jepa4jException.Kind.UNSUITABLE;

import io.jepa4j.core.network.Features;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.trainer.data.Seeds;
import io.jepa4j.trainer.data.Unreadable;
import io.jepa4j.trainer.parallel.Ranks;
import io.jepa4j.trainer.recipe.TrainingSettings;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * Reads batches of this rank's share of a split, in parallel, leaving out the files that cannot be
 * read.
 */
final class Examples {
  private final Task.Split split;
  private final Seeds seeds;
  private final Unreadable unreadable;

  Examples(Task.Split whole, TrainingSettings settings, Ranks ranks) {
    int[] own = ranks.share(whole.files().size());
    split =
        new Task.Split(
            ranks.share(whole.files()), (index, random) -> whole.reader().read(own[index], random));
    seeds = new Seeds(settings.seed());
    unreadable = new Unreadable(size(), settings.maxUnreadable());
  }

  int size() {
    return split.files().size();
  }

  /**
   * Inputs and targets by their names, or nothing if no file could be read. Copy 0 is unaltered.
   */
  Optional<Map<String, Tensor>> batch(int[] indices, long copy) {
    List<Task.Example> examples =
        Arrays.stream(indices)
            .parallel()
            .mapToObj(
                i ->
                    unreadable.attempt(
                        split.files().get(i),
                        file ->
                            split
                                .reader()
                                .read(
                                    i, copy == 0 ? null : seeds.stream("copy", copy * size() + i))))
            .flatMap(Optional::stream)
            .toList();
    if (examples.isEmpty()) {
      return Optional.empty();
    }
    if (examples.stream().map(example -> example.input().size(0)).distinct().count() > 1) {
      throw UNSUITABLE.because(
          "the inputs differ in their number of segments or channels. Give inputs of one shape.");
    }
    return Optional.of(
        Map.of(
            Features.INPUT,
            Tensor.stackPadded(examples.stream().map(Task.Example::input).toList()),
            FeatureCache.TARGET,
            Tensor.stack(examples.stream().map(Task.Example::target).toList())));
  }

  List<String> skipped() {
    return unreadable.lines();
  }
}
