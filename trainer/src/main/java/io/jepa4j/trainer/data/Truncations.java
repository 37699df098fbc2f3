package io.jepa4j.trainer.data;

import io.jepa4j.export.progress.Progress;
import java.nio.file.Path;

/**
 * Says, once, that inputs are too long for a model. A command over many inputs goes on, where the
 * service would refuse.
 */
public final class Truncations {
  private boolean said;

  public synchronized void note(Path input) {
    if (!said) {
      said = true;
      Progress.say(
          input
              + " is longer than the model takes. Its end is left out, and so is that of any other"
              + " such input.");
    }
  }
}
