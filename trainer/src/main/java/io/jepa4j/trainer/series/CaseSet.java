package io.jepa4j.trainer.series;

import static io.jepa4j.core.error.Jepa4jException.Kind.INVALID;

import io.jepa4j.core.input.Preprocessing;
import io.jepa4j.core.series.CasePreprocessing;
import io.jepa4j.core.series.Scale;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.trainer.data.Dataset;
import io.jepa4j.trainer.data.Feed;
import io.jepa4j.trainer.data.Holdout;
import io.jepa4j.trainer.data.Order;
import io.jepa4j.trainer.data.Shuffle;
import io.jepa4j.trainer.data.Views;
import io.jepa4j.trainer.recipe.Recipe;
import io.jepa4j.trainer.series.SeriesFiles.Entry;
import java.util.List;
import java.util.random.RandomGenerator;

/** Short series, each of which is one input. A view is a random part of one, stretched. */
record CaseSet(List<Entry> entries) implements Dataset {
  /** Refuses cases that one encoder cannot read. */
  static CaseSet of(List<Entry> entries) {
    Entry first = entries.get(0);
    if (entries.size() < 2) {
      throw INVALID.because(
          "%s is a single series, and this recipe learns from many short ones. Use the recipe"
              + " series-recording.",
          first.place());
    }
    for (Entry entry : entries) {
      if (entry.series().channels() != first.series().channels()) {
        throw INVALID.because(
            "%s has %d channels, and %s has %d. Give every case the same channels.",
            entry.place(), entry.series().channels(), first.place(), first.series().channels());
      }
    }
    return new CaseSet(
        entries.stream()
            .map(
                entry ->
                    new Entry(
                        entry.place(),
                        entry.series().inOrderOf(first.series().names()),
                        entry.label()))
            .toList());
  }

  List<Scale> scales() {
    return Scale.of(entries.stream().map(Entry::series).toList());
  }

  @Override
  public int size() {
    return entries.size();
  }

  @Override
  public String digest() {
    return SeriesFiles.digest(entries);
  }

  @Override
  public String label(int index) {
    return entries.get(index).label();
  }

  @Override
  public String caption(int index) {
    return entries.get(index).place().getFileName()
        + (label(index).isEmpty() ? "" : ", class " + label(index));
  }

  @Override
  public Holdout<Dataset> split(Recipe recipe) {
    return Dataset.splitAtRandom(size(), recipe)
        .map(part -> new CaseSet(part.stream().map(entries::get).toList()));
  }

  @Override
  public Views views(Feed feed) {
    Order order = new Shuffle(size(), feed.seeds());
    return new Views() {
      @Override
      public List<Tensor> batch(int index, List<Preprocessing> renderings, boolean aligned) {
        return Views.stack(
            renderings.size(),
            feed.own(order, index),
            (view, input) -> {
              RandomGenerator random =
                  feed.seeds().stream(
                      "view " + (aligned ? 0 : view), (long) index * size() + input);
              double length = feed.recipe().augment().cropScale().uniform(random);
              return stretch(
                  input, renderings.get(view), (1 - length) * random.nextDouble(), length);
            });
      }

      @Override
      public Tensor plain(int input, Preprocessing rendering) {
        return stretch(input, rendering, 0, 1);
      }
    };
  }

  private Tensor stretch(int input, Preprocessing rendering, double start, double length) {
    if (rendering instanceof CasePreprocessing cases) {
      return cases.stretch(entries.get(input).series(), start, length);
    }
    throw INVALID.because(
        "series.layout is cases, and the model was not made for those. Use the recipe that it was"
            + " trained with.");
  }
}
