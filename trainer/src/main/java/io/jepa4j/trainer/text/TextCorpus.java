package io.jepa4j.trainer.text;

import io.jepa4j.trainer.data.Dataset;
import io.jepa4j.trainer.data.Feed;
import io.jepa4j.trainer.data.Holdout;
import io.jepa4j.trainer.data.Sources;
import io.jepa4j.trainer.data.Views;
import io.jepa4j.trainer.recipe.Recipe;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Texts to pretrain on. Whatever their size, no more than two shuffle buffers of them are in
 * memory.
 */
final class TextCorpus implements Dataset {
  private final List<Part> parts;
  private final List<Passage> heads;
  private final String digest;

  private TextCorpus(List<Part> parts, String digest) {
    this.parts = parts;
    this.digest = digest;
    heads = parts.stream().flatMap(part -> part.head().stream()).toList();
  }

  static TextCorpus open(Sources sources, int buffer) {
    List<List<Shard>> shards =
        sources.names().stream().map(name -> Shard.of(name, sources.columns())).toList();
    List<Shard> all = shards.stream().flatMap(List::stream).toList();
    List<Part> parts =
        sources.weights().isEmpty()
            ? List.of(Part.read(all, buffer, 1))
            : IntStream.range(0, shards.size())
                .mapToObj(
                    i ->
                        Part.read(
                            shards.get(i), buffer / shards.size() + 1, sources.weights().get(i)))
                .toList();
    Stream<String> texts =
        parts.stream()
            .flatMap(part -> part.head().stream())
            .map(passage -> passage.text() + "\n" + passage.answer());
    return new TextCorpus(
        parts, Dataset.digestOf(Stream.concat(all.stream().map(Shard::name), texts)));
  }

  List<Passage> heads() {
    return heads;
  }

  @Override
  public int size() {
    return heads.size();
  }

  @Override
  public long inputs() {
    return parts.stream().mapToLong(Part::size).sum();
  }

  @Override
  public String digest() {
    return digest;
  }

  @Override
  public String label(int index) {
    return heads.get(index).label();
  }

  @Override
  public String caption(int index) {
    return heads.get(index).text();
  }

  @Override
  public Holdout<Dataset> split(Recipe recipe) {
    List<Holdout<Part>> splits = parts.stream().map(part -> part.split(recipe)).toList();
    return new Holdout<>(
        new TextCorpus(splits.stream().map(Holdout::train).toList(), digest),
        new TextCorpus(
            splits.stream().map(Holdout::validation).filter(part -> part.size() > 0).toList(),
            digest));
  }

  @Override
  public Views views(Feed feed) {
    return new TextViews(heads, new ShuffleBuffer(parts, feed, new Lengths(feed, digest)), feed);
  }
}
