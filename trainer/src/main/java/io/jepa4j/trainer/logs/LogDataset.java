package io.jepa4j.trainer.logs;

import static io.jepa4j.core.error.Jepa4jException.Kind.INVALID;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.jepa4j.core.input.Preprocessing;
import io.jepa4j.core.logs.Event;
import io.jepa4j.core.logs.LogParser;
import io.jepa4j.core.logs.LogPreprocessing;
import io.jepa4j.core.logs.Windows;
import io.jepa4j.core.storage.Sha256;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.trainer.data.Dataset;
import io.jepa4j.trainer.data.Feed;
import io.jepa4j.trainer.data.Holdout;
import io.jepa4j.trainer.data.Indices;
import io.jepa4j.trainer.data.Order;
import io.jepa4j.trainer.data.Seeds;
import io.jepa4j.trainer.data.Views;
import io.jepa4j.trainer.recipe.Recipe;
import java.security.MessageDigest;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.IntToDoubleFunction;
import java.util.function.ToIntFunction;
import java.util.random.RandomGenerator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * The distinct windows of some logs. A step from one event to another is drawn the more often, for
 * its number, the rarer it is.
 */
@SuppressWarnings("ArrayRecordComponent")
record LogDataset(Windows windows, int[] members) implements Dataset {
  /** Reads logs of which nothing is known. Routine lines are not trained on. */
  static LogDataset learn(LogFiles files, LogSettings settings) {
    Windows windows =
        new Windows(LogParser.learn(files, settings.streams(), settings.gap()), settings.shape());
    return new LogDataset(
        windows,
        IntStream.range(0, windows.size()).filter(window -> !windows.isRoutine(window)).toArray());
  }

  @Override
  public int size() {
    return members.length;
  }

  @Override
  public String digest() {
    MessageDigest digest = Sha256.start();
    digest.update(windows.log().grammar().toJson());
    digest.update(
        (windows.log().size() + " records in " + windows.size() + " windows").getBytes(UTF_8));
    return Sha256.finish(digest);
  }

  @Override
  public String caption(int index) {
    return IntStream.rangeClosed(-2, 0)
            .mapToObj(offset -> windows.event(members[index], offset))
            .filter(Objects::nonNull)
            .map(Event::template)
            .collect(Collectors.joining(" → "))
        + (windows.isEnd(members[index]) ? " → (end)" : "");
  }

  @Override
  public Holdout<Dataset> split(Recipe recipe) {
    return Dataset.splitAtRandom(size(), recipe)
        .map(
            part ->
                new LogDataset(windows, part.stream().mapToInt(index -> members[index]).toArray()));
  }

  @Override
  public Views views(Feed feed) {
    for (Preprocessing rendering : feed.renderings()) {
      if (!(rendering instanceof LogPreprocessing logs && logs.window().equals(windows.shape()))) {
        throw INVALID.because(
            "the model that this run learns from does not take the recipe's windows of logs. Set"
                + " logs.window, logs.ahead and logs.vocabulary as in its manifest.");
      }
    }
    Order order = order(feed.recipe().section(LogSettings.class).rarity(), feed.seeds());
    return new Views() {
      @Override
      public List<Tensor> batch(int index, List<Preprocessing> renderings, boolean aligned) {
        return Collections.nCopies(
            renderings.size(), plain(feed.own(order, index), renderings.get(0)));
      }

      @Override
      public Tensor plain(int input, Preprocessing rendering) {
        return windows.tensor(members[input]);
      }
    };
  }

  /** A transition that occurs n times is drawn in proportion to n to the power of 1 - rarity. */
  Order order(double rarity, Seeds seeds) {
    Map<Long, Double> occurrences = new HashMap<>();
    for (int window : members) {
      occurrences.merge(windows.transition(window), (double) windows.count(window), Double::sum);
    }
    IntToDoubleFunction weight =
        window ->
            windows.count(window)
                / Math.pow(occurrences.getOrDefault(windows.transition(window), 1.0), rarity);
    ToIntFunction<RandomGenerator> draw =
        Indices.weighted(Arrays.stream(members).mapToDouble(weight).toArray());
    return (step, batchSize) ->
        Collections.nCopies(batchSize, seeds.stream("order", step)).stream()
            .mapToInt(draw)
            .toArray();
  }
}
