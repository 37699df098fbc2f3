package io.jepa4j.core.tensor;

import static java.util.Objects.requireNonNull;

import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;

/** Named tensors, each read when it is asked for. */
public interface Weights {
  /** The shape of every tensor, known without reading any. */
  Map<String, int[]> shapes();

  /** Reads a tensor that {@link #shapes} lists. The result is not cached. */
  Tensor read(String name);

  /** Weights that are already in memory. */
  static Weights of(Map<String, Tensor> tensors) {
    Map<String, int[]> shapes = new LinkedHashMap<>();
    tensors.forEach((name, tensor) -> shapes.put(name, tensor.shape()));
    return of(shapes, name -> requireNonNull(tensors.get(name), name));
  }

  /** Weights that a function supplies. */
  static Weights of(Map<String, int[]> shapes, Function<String, Tensor> reader) {
    return new Weights() {
      @Override
      public Map<String, int[]> shapes() {
        return shapes;
      }

      @Override
      public Tensor read(String name) {
        return reader.apply(name);
      }
    };
  }

  /** The tensors of several sources; where a name is in more than one, the last wins. */
  static Weights union(List<? extends Weights> sources) {
    Map<String, int[]> shapes = new LinkedHashMap<>();
    Map<String, Weights> owners = new HashMap<>();
    for (Weights source : sources) {
      shapes.putAll(source.shapes());
      source.shapes().keySet().forEach(name -> owners.put(name, source));
    }
    return of(shapes, name -> requireNonNull(owners.get(name), name).read(name));
  }
}
