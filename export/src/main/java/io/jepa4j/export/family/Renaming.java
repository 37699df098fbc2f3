package io.jepa4j.export.family;

import static io.jepa4j.core.error.Jepa4jException.Kind.UNREADABLE;
import static java.util.Objects.requireNonNull;

import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.core.tensor.Weights;
import java.util.Arrays;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;

/**
 * Builds our weights as a lazy view of someone else's. Names are relative to a prefix on each side.
 */
public final class Renaming {
  private record Entry(int[] shape, Supplier<Tensor> value) {}

  private final Weights source;
  private final String ours;
  private final String theirs;
  private final Map<String, Entry> entries;
  private final Set<String> used;

  public Renaming(Weights source) {
    this(source, "", "", new LinkedHashMap<>(), new HashSet<>());
  }

  private Renaming(
      Weights source, String ours, String theirs, Map<String, Entry> entries, Set<String> used) {
    this.used = used;
    this.source = source;
    this.ours = ours;
    this.theirs = theirs;
    this.entries = entries;
  }

  /** A part of both models. Each prefix is empty or ends with a dot. */
  public Renaming within(String ourPrefix, String theirPrefix) {
    return new Renaming(source, ours + ourPrefix, theirs + theirPrefix, entries, used);
  }

  public boolean has(String name) {
    return source.shapes().containsKey(theirs + name);
  }

  public boolean weightsStartWith(String prefix) {
    return source.shapes().keySet().stream().anyMatch(name -> name.startsWith(theirs + prefix));
  }

  /** How many names {@code pattern} has for 0, 1, 2 and so on. */
  public int count(String pattern) {
    int count = 0;
    while (has(pattern.replace("#", Integer.toString(count)))) {
      count++;
    }
    return count;
  }

  /**
   * The shape of one of their tensors, which must have at least this many axes, none of them empty.
   */
  public int[] shape(String name, int leastRank) {
    int[] shape = source.shapes().get(theirs + name);
    if (shape == null || shape.length < leastRank || Tensor.count(shape) == 0) {
      throw UNREADABLE.because(
          "the tensor %s%s is %s. The weights do not match their family's layout.",
          theirs, name, shape == null ? "missing" : "malformed");
    }
    used.add(theirs + name);
    return shape;
  }

  /** Their tensors whose {@link #shape} nothing has asked for, and which would so be dropped. */
  public List<String> unused() {
    return source.shapes().keySet().stream().filter(name -> !used.contains(name)).sorted().toList();
  }

  public Tensor read(String name) {
    return source.read(theirs + name);
  }

  public void define(String to, int[] shape, Supplier<Tensor> value) {
    entries.put(ours + to, new Entry(shape, () -> value.get().reshape(shape)));
  }

  public void copy(String to, String from) {
    define(to, shape(from, 1), () -> read(from));
  }

  public void norm(String to, String from) {
    copy(to + ".weight", from + ".weight");
    copy(to + ".bias", from + ".bias");
  }

  /**
   * One linear layer from one or more, stacked by their outputs. A patch convolution is flattened.
   */
  public void linear(String to, String... from) {
    int[] first = shape(from[0] + ".weight", 2);
    for (String part : from) {
      if (!Arrays.equals(shape(part + ".weight", 2), first)
          || (has(part + ".bias")
              && !Arrays.equals(shape(part + ".bias", 1), new int[] {first[0]}))) {
        throw UNREADABLE.because(
            "the layer %s%s has the wrong shape. The weights do not match their family's layout.",
            theirs, part);
      }
    }
    int outputs = from.length * first[0];
    define(
        to + ".weight",
        new int[] {outputs, (int) (Tensor.count(first) / first[0])},
        () -> Tensor.stack(Arrays.stream(from).map(part -> read(part + ".weight")).toList()));
    define(
        to + ".bias",
        new int[] {outputs},
        () ->
            Tensor.stack(
                Arrays.stream(from)
                    .map(
                        part -> has(part + ".bias") ? read(part + ".bias") : Tensor.zeros(first[0]))
                    .toList()));
  }

  public Weights weights() {
    Map<String, int[]> shapes = new LinkedHashMap<>();
    entries.forEach((name, entry) -> shapes.put(name, entry.shape()));
    return Weights.of(shapes, name -> requireNonNull(entries.get(name), name).value().get());
  }
}
