package io.jepa4j.trainer.text;

import com.fasterxml.jackson.annotation.JsonRootName;
import io.jepa4j.core.error.Checks;

/** How a new text model reads, and how much of a corpus is shuffled at once. */
@JsonRootName("text")
public record TextSettings(
    String tokenizer, int vocabulary, boolean lowercase, int maxTokens, int shuffleBuffer) {
  public TextSettings {
    Checks.range("text.vocabulary", vocabulary, 256, 1 << 20);
    Checks.range("text.max_tokens", maxTokens, 4, 1 << 17);
    Checks.range("text.shuffle_buffer", shuffleBuffer, 2, 1e9);
  }
}
