package io.jepa4j.trainer.data;

import static io.jepa4j.core.error.Jepa4jException.Kind.INVALID;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.jepa4j.core.input.Decoders;
import io.jepa4j.core.input.InputFolder;
import io.jepa4j.core.storage.Content;
import io.jepa4j.core.storage.Sha256;
import io.jepa4j.trainer.labels.LabelledFiles;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.util.ArrayList;
import java.util.List;

/**
 * Unlabelled inputs from one or more sources, each a folder or a list, numbered one after another.
 */
public final class Corpus {
  private final List<Path> files = new ArrayList<>();
  private final List<Integer> sizes = new ArrayList<>();
  private final List<Double> weights;
  private final MessageDigest names = Sha256.start();
  private final String digest;

  /**
   * Without weights, every input is drawn equally often; with them, each source in proportion to
   * its own.
   */
  public Corpus(List<Path> sources, List<Double> weights) {
    this.weights = weights;
    if (!weights.isEmpty()
        && (weights.size() != sources.size()
            || !weights.stream().allMatch(weight -> weight > 0 && weight < 1e12))) {
      throw INVALID.because(
          "the weights are %s, for %d sources of data. Give each source a number above 0.",
          weights, sources.size());
    }
    sources.forEach(this::add);
    digest = Sha256.finish(names);
  }

  private Corpus(Corpus whole, List<Integer> indices) {
    indices.forEach(index -> files.add(whole.files.get(index)));
    weights = List.of();
    digest = whole.digest;
  }

  /** Some of the inputs, each drawn equally often. */
  public Corpus select(List<Integer> indices) {
    return new Corpus(this, indices);
  }

  public List<Path> files() {
    return files;
  }

  public int size() {
    return files.size();
  }

  /**
   * Of the files' names within their sources, so that a resumed run notices other data but not a
   * move.
   */
  public String digest() {
    return digest;
  }

  public Content content(int index) {
    return Content.of(files.get(index));
  }

  /** The order in which a run meets the inputs. */
  public Order order(Seeds seeds) {
    return weights.isEmpty() ? new Shuffle(size(), seeds) : new Blend(sizes, weights, seeds);
  }

  private void add(Path source) {
    boolean single =
        Files.isRegularFile(source)
            && (Decoders.suggestedBy(source.toString()) || Decoders.isVideo(source));
    Path root =
        Files.isRegularFile(source)
            ? source.toAbsolutePath().resolveSibling("")
            : source.toAbsolutePath();
    List<Path> own =
        single
            ? List.of(source)
            : Files.isRegularFile(source)
                ? LabelledFiles.pathsOf(source)
                : InputFolder.list(source);
    own.forEach(
        file -> names.update((root.relativize(file.toAbsolutePath()) + "\n").getBytes(UTF_8)));
    files.addAll(own);
    sizes.add(own.size());
  }
}
