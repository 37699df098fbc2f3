package io.jepa4j.trainer.recipe;

/** I-JEPA's and V-JEPA's moving-average target encoder. */
public record IJepaSettings(Range momentum) {
  public IJepaSettings {
    momentum.check("ijepa.momentum", 0, 1);
  }
}
