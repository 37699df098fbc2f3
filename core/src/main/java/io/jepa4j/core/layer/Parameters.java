package io.jepa4j.core.layer;

import static java.util.Objects.requireNonNull;

import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.core.tensor.Weights;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;

/** Names the parameters of a network as its layers are built, and remembers them in order. */
public final class Parameters {
  private final String prefix;
  private final List<Parameter> all;

  public Parameters() {
    this("", new ArrayList<>());
  }

  private Parameters(String prefix, List<Parameter> all) {
    this.prefix = prefix;
    this.all = all;
  }

  /** The part whose names start with {@code name.}. */
  public Parameters child(String name) {
    return new Parameters(prefix + name + ".", all);
  }

  /** A weight drawn from a normal distribution around 0. */
  public Parameter weight(String name, double deviation, int... shape) {
    return add(new Parameter(prefix + name, shape, Parameter.Role.WEIGHT, 0, deviation));
  }

  /** Rows that are looked up, drawn like a weight. */
  public Parameter table(String name, double deviation, int rows, int width) {
    return add(
        new Parameter(prefix + name, new int[] {rows, width}, Parameter.Role.TABLE, 0, deviation));
  }

  public Parameter offset(String name, double value, int size) {
    return add(new Parameter(prefix + name, new int[] {size}, Parameter.Role.OFFSET, value, 0));
  }

  public Parameter statistic(String name, double value, int... shape) {
    return add(new Parameter(prefix + name, shape, Parameter.Role.STATISTIC, value, 0));
  }

  /** The parameters of this part, in the order of their creation. */
  public List<Parameter> list() {
    return all.stream().filter(parameter -> parameter.name().startsWith(prefix)).toList();
  }

  /** How many numbers this part holds. */
  public long count() {
    return list().stream().mapToLong(parameter -> Tensor.count(parameter.shape())).sum();
  }

  /** These parameters, with the values that a function gives. */
  public Weights valued(Function<Parameter, Tensor> values) {
    Map<String, Parameter> byName = new HashMap<>();
    Map<String, int[]> shapes = new LinkedHashMap<>();
    for (Parameter parameter : list()) {
      byName.put(parameter.name(), parameter);
      shapes.put(parameter.name(), parameter.shape());
    }
    return Weights.of(shapes, name -> values.apply(requireNonNull(byName.get(name), name)));
  }

  /** The untrained values. */
  public Weights initial(long seed) {
    return valued(parameter -> parameter.initial(seed));
  }

  private Parameter add(Parameter parameter) {
    all.add(parameter);
    return parameter;
  }
}
