package io.jepa4j.trainer.cli;

import static io.jepa4j.core.error.Jepa4jException.Kind.INVALID;

import java.util.ArrayList;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Unmatched;

/**
 * The launcher hands {@code serve} to the service. This gives it its place in the help, in
 * completion and among the suggestions for a misspelt command.
 */
@Command(name = "serve", description = "Serve models over HTTP.")
final class ServeCommand implements Runnable {
  @Unmatched List<String> options = new ArrayList<>();

  @Override
  public void run() {
    throw INVALID.because(
        "this jar is the trainer. Run `jepa4j serve`, with `serve` as the first word, or the"
            + " service's quarkus-run.jar.");
  }
}
