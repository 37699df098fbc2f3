package io.jepa4j.trainer.data;

import io.jepa4j.core.input.Preprocessing;
import io.jepa4j.trainer.parallel.Ranks;
import io.jepa4j.trainer.recipe.Recipe;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;

/**
 * How a run wants its data.
 *
 * @param batchSize the rows that each rank takes of a batch
 * @param renderings how the model reads its inputs, and then how any teacher does
 * @param notes a file of the run in which a stream may keep what spares it reading again after a
 *     resume
 */
public record Feed(
    Recipe recipe,
    int batchSize,
    List<Preprocessing> renderings,
    Ranks ranks,
    Unreadable unreadable,
    Optional<Path> notes) {
  public Seeds seeds() {
    return new Seeds(recipe.training().seed());
  }

  /** The numbers of this rank's inputs in a batch. */
  public int[] own(Order order, int index) {
    int[] all = order.batch(index, batchSize * ranks.size());
    return Arrays.stream(ranks.share(all.length)).map(row -> all[row]).toArray();
  }
}
