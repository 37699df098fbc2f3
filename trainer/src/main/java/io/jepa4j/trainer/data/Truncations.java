package io.jepa4j.trainer.data;

import io.jepa4j.export.progress.Progress;
import io.jepa4j.trainer.message.Messages;
import java.nio.file.Path;
import java.util.List;

/**
 * Says, once, that inputs are too long for a model. A command over many inputs goes on, where the
 * service would refuse.
 */
public final class Truncations {
  private boolean said;
  private boolean saidMissing;

  public synchronized void note(Path input) {
    if (!said) {
      said = true;
      Progress.say(
          input
              + " is longer than the model takes. Its end is left out, and so is that of any other"
              + " such input.");
    }
  }

  /** Says, once, that an input lacks some of what the model reads, such as genes. */
  public synchronized void noteMissing(Path input, String kind, List<String> missing) {
    if (!saidMissing && !missing.isEmpty()) {
      saidMissing = true;
      Messages.say(
          "%s lacks %d of the model's %s, which count as 0: %s",
          input, missing.size(), kind, Messages.some(missing));
    }
  }
}
