package io.jepa4j.trainer.torch;

import static io.jepa4j.core.error.Jepa4jException.Kind.UNREADABLE;
import static java.util.Objects.requireNonNull;

import ai.djl.ndarray.NDArray;
import io.jepa4j.core.layer.Parameter;
import io.jepa4j.core.layer.Parameters;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.core.tensor.Weights;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.UnaryOperator;

/** The named tensors that last for a whole run: weights, statistics and the optimiser's state. */
public final class Variables {
  private final Torch torch;
  private final Map<String, NDArray> tensors = new LinkedHashMap<>();
  private final Set<String> constant = new HashSet<>();
  private final List<Parameter> learned = new ArrayList<>();

  /** Variables live in the scope that is open when they are added. */
  public Variables(Torch torch) {
    this.torch = torch;
  }

  /** Adds parameters for the optimiser to learn, apart from their statistics. */
  public void addLearned(Parameters parameters, Weights values) {
    addFrozen(parameters, values);
    for (Parameter parameter : parameters.list()) {
      if (parameter.role() != Parameter.Role.STATISTIC) {
        get(parameter).setRequiresGradient(true);
        learned.add(parameter);
      }
    }
  }

  /** Adds parameters that get no gradient. */
  public void addFrozen(Parameters parameters, Weights values) {
    parameters.list().forEach(parameter -> add(parameter.name(), values.read(parameter.name())));
  }

  /** Adds parameters that never change. Checkpoints leave them out. */
  public void addConstant(Parameters parameters, Weights values) {
    addFrozen(parameters, values);
    parameters.list().forEach(parameter -> constant.add(parameter.name()));
  }

  public NDArray add(String name, Tensor value) {
    NDArray tensor = torch.upload(value);
    if (tensors.put(name, tensor) != null) {
      throw new IllegalArgumentException(name + " was added twice");
    }
    return tensor;
  }

  public NDArray get(Parameter parameter) {
    return get(parameter.name());
  }

  public NDArray get(String name) {
    return requireNonNull(tensors.get(name), name);
  }

  /** The variables whose names are a prefix and then each of {@code names}. */
  public List<NDArray> all(String prefix, List<String> names) {
    return names.stream().map(name -> get(prefix + name)).toList();
  }

  /** A view in which each name stands for the variable that {@code source} gives for it. */
  public Variables renamed(UnaryOperator<String> source) {
    Variables view = new Variables(torch);
    tensors.keySet().forEach(name -> view.tensors.put(name, get(source.apply(name))));
    return view;
  }

  public List<Parameter> learned() {
    return learned;
  }

  /**
   * A live view of the variables that can change; each is copied from the device when it is read.
   */
  public Weights weights() {
    Map<String, int[]> shapes = new LinkedHashMap<>();
    tensors.forEach((name, tensor) -> shapes.put(name, Torch.shape(tensor)));
    shapes.keySet().removeAll(constant);
    return Weights.of(shapes, name -> torch.download(get(name)));
  }

  /** Overwrites every variable that can change. */
  public void load(Weights saved) {
    weights()
        .shapes()
        .forEach(
            (name, shape) -> {
              if (!Arrays.equals(saved.shapes().get(name), shape)) {
                throw UNREADABLE.because(
                    "the checkpoint does not hold %s as this recipe needs it. Start a new run.",
                    name);
              }
              torch
                  .withoutGradients(
                      () -> torch.math().copy(get(name), torch.upload(saved.read(name))))
                  .close();
            });
  }
}
