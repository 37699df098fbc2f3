package io.jepa4j.service.start;

import io.jepa4j.export.command.Commands;
import io.quarkus.runtime.Quarkus;
import io.quarkus.runtime.annotations.QuarkusMain;
import java.util.Arrays;
import picocli.AutoComplete;
import picocli.CommandLine;

/** Checks the flags, then starts Quarkus. */
@QuarkusMain
public final class Main {
  private Main() {}

  public static void main(String... words) {
    System.setProperty("java.awt.headless", "true");
    boolean named = words.length > 0 && words[0].equals("serve");
    String[] args = Arrays.copyOfRange(words, named ? 1 : 0, words.length);
    ServeOptions options = new ServeOptions();
    CommandLine commandLine = Commands.configure(new CommandLine(options), () -> options.verbose);
    // The launcher joins this script to the trainer's, for `jepa4j completion`.
    if (Arrays.equals(args, new String[] {"--completion"})) {
      System.out.print(AutoComplete.bash("jepa4j-serve", commandLine));
      return;
    }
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
