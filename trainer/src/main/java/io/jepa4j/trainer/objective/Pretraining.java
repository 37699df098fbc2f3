package io.jepa4j.trainer.objective;

import io.jepa4j.trainer.data.Views;
import io.jepa4j.trainer.loop.Objective;
import io.jepa4j.trainer.torch.TorchOps;
import java.util.Map;
import java.util.function.UnaryOperator;

/** An objective that learns from unlabelled data of any modality, and leaves a model behind. */
public interface Pretraining<B> {
  /** A pure function of its arguments, which may be called ahead of time on another thread. */
  B batch(Views views, int index, double progress);

  Objective.Loss loss(TorchOps ops, B batch);

  /** Called after the optimiser's update, with the share of the schedule that is done. */
  default void afterStep(TorchOps ops, double progress) {}

  /** The name, among the run's variables, of a parameter of the model to be exported. */
  default String variableOf(String parameter) {
    return parameter;
  }

  /**
   * Other models of the same architecture that are trained beside this one: each one's folder, and
   * its {@link #variableOf}.
   */
  default Map<String, UnaryOperator<String>> companions() {
    return Map.of();
  }

  /** This objective on some data. */
  default Objective<B> on(Views views) {
    return new Objective<>() {
      @Override
      public B batch(int index, double progress) {
        return Pretraining.this.batch(views, index, progress);
      }

      @Override
      public Loss loss(TorchOps ops, B batch) {
        return Pretraining.this.loss(ops, batch);
      }

      @Override
      public void afterStep(TorchOps ops, double progress) {
        Pretraining.this.afterStep(ops, progress);
      }
    };
  }
}
