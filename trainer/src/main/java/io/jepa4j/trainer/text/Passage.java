package io.jepa4j.trainer.text;

import io.jepa4j.core.input.TextInput;
import io.jepa4j.core.storage.Content;
import io.jepa4j.trainer.data.NamedFile;
import java.nio.file.Path;

/**
 * One text of a corpus, and the line that it starts on.
 *
 * @param answer what follows it if it is a question, else empty
 * @param label its class, or empty
 */
record Passage(Path file, long line, String text, String answer, String label) {
  Path name() {
    return NamedFile.row(file, line);
  }

  Content content() {
    return Content.of(TextInput.bytesOf(text));
  }

  int length() {
    return text.length() + answer.length();
  }
}
