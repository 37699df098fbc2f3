package io.jepa4j.trainer.text;

import com.fasterxml.jackson.annotation.JsonRootName;
import io.jepa4j.core.error.Checks;

/** The weights of LLM-JEPA's two terms, and the form of the second. */
@JsonRootName("llm_jepa")
public record LlmJepaSettings(
    double gamma, double lambda, Loss loss, double temperature, boolean baseline) {
  /** How a predicted answer is compared with the true one. */
  public enum Loss {
    COSINE,
    L2,
    MSE,
    INFONCE
  }

  public LlmJepaSettings {
    Checks.range("llm_jepa.gamma", gamma, 0, 1e6);
    Checks.range("llm_jepa.lambda", lambda, 0, 1e6);
    Checks.range("llm_jepa.temperature", temperature, 1e-4, 100);
  }
}
