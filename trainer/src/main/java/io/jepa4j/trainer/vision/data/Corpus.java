package io.jepa4j.trainer.vision.data;

import io.jepa4j.core.storage.Content;
import io.jepa4j.core.vision.FootageFiles;
import io.jepa4j.trainer.data.Blend;
import io.jepa4j.trainer.data.Dataset;
import io.jepa4j.trainer.data.Feed;
import io.jepa4j.trainer.data.Holdout;
import io.jepa4j.trainer.data.Order;
import io.jepa4j.trainer.data.Seeds;
import io.jepa4j.trainer.data.Shuffle;
import io.jepa4j.trainer.data.Views;
import io.jepa4j.trainer.labels.LabelledFiles;
import io.jepa4j.trainer.recipe.Recipe;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Inputs from one or more sources, numbered one after another. A source is a folder, a list, a tar
 * shard or a single file.
 *
 * @param digest a hash of the files' names within their sources
 */
public record Corpus(List<Corpus.Item> items, List<Double> weights, String digest)
    implements Dataset {
  /**
   * One input.
   *
   * @param name its file, or for a member of a shard, the shard's path and then its own
   * @param label its class if the source shows one, else empty. Pretraining only watches itself
   *     with it.
   */
  public record Item(Path name, Content content, String label, int source) {}

  public static Corpus of(Path source) {
    return of(List.of(source), List.of());
  }

  /**
   * Without weights, every input is drawn equally often; with them, each source in proportion to
   * its own.
   */
  public static Corpus of(List<Path> sources, List<Double> weights) {
    List<Item> items = new ArrayList<>();
    Stream.Builder<String> names = Stream.builder();
    for (int i = 0; i < sources.size(); i++) {
      Path source = sources.get(i).toAbsolutePath();
      Path root = Files.isDirectory(source) ? source : source.resolveSibling("");
      for (Item item : list(sources.get(i), i)) {
        items.add(item);
        names.add(root.relativize(item.name().toAbsolutePath()).toString());
      }
    }
    return new Corpus(items, weights, Dataset.digestOf(names.build()));
  }

  public Corpus select(List<Integer> indices) {
    return new Corpus(indices.stream().sorted().map(items::get).toList(), weights, digest);
  }

  public Item get(int index) {
    return items.get(index);
  }

  @Override
  public int size() {
    return items.size();
  }

  @Override
  public String label(int index) {
    return items.get(index).label();
  }

  @Override
  public String caption(int index) {
    return String.valueOf(items.get(index).name().getFileName());
  }

  @Override
  public Holdout<Dataset> split(Recipe recipe) {
    return Dataset.splitAtRandom(size(), recipe).map(this::select);
  }

  @Override
  public Views views(Feed feed) {
    return ImageViews.of(this, feed);
  }

  /** The order in which a run meets the inputs. */
  Order order(Seeds seeds) {
    if (weights.isEmpty()) {
      return new Shuffle(size(), seeds);
    }
    Map<Integer, Integer> sizes = new TreeMap<>();
    items.forEach(item -> sizes.merge(item.source(), 1, Integer::sum));
    return new Blend(
        List.copyOf(sizes.values()), sizes.keySet().stream().map(weights::get).toList(), seeds);
  }

  private static List<Item> list(Path source, int number) {
    List<Path> shards = Shards.at(source);
    if (!shards.isEmpty()) {
      return shards.stream().flatMap(shard -> Shards.members(shard, number).stream()).toList();
    }
    if (Files.isRegularFile(source)
        && !FootageFiles.suggestedBy(source.toString())
        && !FootageFiles.isVideo(source)) {
      LabelledFiles list = LabelledFiles.withAnyLabels(source);
      return IntStream.range(0, list.files().size())
          .mapToObj(i -> file(list.files().get(i), list.labels().get(i), number))
          .toList();
    }
    return (Files.isRegularFile(source) ? List.of(source) : FootageFiles.list(source))
        .stream()
            .map(
                file -> {
                  Path relative = source.relativize(file);
                  return file(
                      file,
                      relative.getNameCount() > 1 ? relative.getName(0).toString() : "",
                      number);
                })
            .toList();
  }

  private static Item file(Path file, String label, int source) {
    return new Item(file, Content.of(file), label, source);
  }
}
