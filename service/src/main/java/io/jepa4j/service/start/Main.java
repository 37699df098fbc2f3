package io.jepa4j.service.start;

import io.jepa4j.export.command.Commands;
import io.quarkus.runtime.Quarkus;
import io.quarkus.runtime.annotations.QuarkusMain;
import picocli.CommandLine;

/** Checks the flags, then starts Quarkus. */
@QuarkusMain
public final class Main {
  private Main() {}

  public static void main(String... args) {
    System.setProperty("java.awt.headless", "true");
    ServeOptions options = new ServeOptions();
    CommandLine commandLine = Commands.configure(new CommandLine(options), () -> options.verbose);
    commandLine.setExecutionStrategy(
        parsed -> {
          if (!CommandLine.printHelpIfRequested(parsed)) {
            for (String name : QuarkusSettings.OPTIONS) {
              if (parsed.hasMatchedOption(name)) {
                System.setProperty(
                    "jepa4j." + name, parsed.matchedOption(name).originalStringValues().get(0));
              }
            }
            Quarkus.run(args);
          }
          return 0;
        });
    int exitCode = commandLine.execute(args);
    if (exitCode != 0) {
      System.exit(exitCode);
    }
  }
}
