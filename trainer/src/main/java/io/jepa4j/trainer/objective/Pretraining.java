package io.jepa4j.trainer.objective;

import io.jepa4j.trainer.loop.Objective;

/** An objective that leaves a model behind. */
public interface Pretraining<B> extends Objective<B> {
  /** The name, among the run's variables, of a parameter of the model to be exported. */
  default String variableOf(String parameter) {
    return parameter;
  }
}
