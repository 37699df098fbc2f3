package io.jepa4j.export.testing;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.io.PrintStream;

/** What the product says while it works. */
public final class StandardError {
  private StandardError() {}

  public static String of(Runnable action) {
    PrintStream original = System.err;
    ByteArrayOutputStream said = new ByteArrayOutputStream();
    System.setErr(new PrintStream(said, true, UTF_8));
    try {
      action.run();
    } finally {
      System.setErr(original);
    }
    return said.toString(UTF_8);
  }
}
