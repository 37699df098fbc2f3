package io.jepa4j.trainer.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Path;
import java.util.Arrays;

/** Runs a command in this JVM, as a user would type it. */
record Cli(int exitCode, String out, String err) {
  static Cli run(Object... arguments) {
    StringWriter out = new StringWriter();
    StringWriter err = new StringWriter();
    String[] words = Arrays.stream(arguments).map(Object::toString).toArray(String[]::new);
    int exitCode =
        Main.execute(
            Main.commandLine().setOut(new PrintWriter(out)).setErr(new PrintWriter(err)), words);
    return new Cli(exitCode, out.toString(), err.toString());
  }

  /** A recipe that trains in a second. */
  static Path tinyRecipe() {
    return Path.of("src/test/resources/tiny.yaml");
  }

  String succeeded() {
    assertThat(exitCode).as(err).isZero();
    return out;
  }

  /** What a command that succeeded said last, on standard error. */
  String warnings() {
    succeeded();
    return err;
  }

  void failedWith(String words) {
    assertThat(err).contains(words).hasLineCount(1);
    assertThat(exitCode).isEqualTo(2);
  }
}
