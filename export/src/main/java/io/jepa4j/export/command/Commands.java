package io.jepa4j.export.command;

import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.error.Spelling;
import java.io.PrintWriter;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.BooleanSupplier;
import picocli.CommandLine;

/** The conventions of every command. */
public final class Commands {
  /** The exit code for a user's mistake. 1 is for our own. */
  public static final int MISTAKE = 2;

  private Commands() {}

  public static CommandLine configure(CommandLine commandLine, BooleanSupplier verbose) {
    commandLine
        .getCommandSpec()
        .versionProvider(new Version())
        .addOption(
            CommandLine.Model.OptionSpec.builder("--version")
                .versionHelp(true)
                .description("Show the version.")
                .build());
    return commandLine
        .setCaseInsensitiveEnumValuesAllowed(true)
        .setExpandAtFiles(false)
        .setUsageHelpAutoWidth(true)
        .setParameterExceptionHandler((mistake, args) -> explain(mistake))
        .setExecutionExceptionHandler(
            (failure, command, parsed) -> report(failure, command.getErr(), verbose.getAsBoolean()))
        .setExecutionStrategy(
            parsed -> {
              try {
                return new CommandLine.RunLast().execute(parsed);
              } catch (OutOfMemoryError e) {
                return report(e, commandLine.getErr(), verbose.getAsBoolean());
              }
            });
  }

  /** Prints a failure, and returns the exit code for it. */
  public static int report(Throwable failure, PrintWriter err, boolean verbose) {
    boolean memory =
        failure instanceof OutOfMemoryError
            || String.valueOf(failure.getMessage())
                .matches("(?s).*(out of|can't allocate) memory.*");
    if (failure instanceof Jepa4jException) {
      err.println(failure.getMessage());
    } else if (memory) {
      err.println(
          "Out of memory. Use a smaller batch or model, or raise the heap with JAVA_OPTS=-Xmx8g.");
    } else {
      err.println(
          "jepa4j failed, which is a bug: "
              + String.valueOf(failure).lines().findFirst().orElse("")
              + (verbose ? "" : ". --verbose shows where."));
    }
    if (verbose) {
      failure.printStackTrace(err);
    }
    err.flush();
    return failure instanceof Jepa4jException || memory ? MISTAKE : 1;
  }

  private static int explain(CommandLine.ParameterException mistake) {
    String remedy =
        "See `" + mistake.getCommandLine().getCommandSpec().qualifiedName() + " --help`.";
    if (mistake instanceof CommandLine.UnmatchedArgumentException unmatched) {
      Set<String> known =
          new TreeSet<>(mistake.getCommandLine().getCommandSpec().optionsMap().keySet());
      known.addAll(mistake.getCommandLine().getSubcommands().keySet());
      remedy =
          Spelling.nearest(unmatched.getUnmatched().get(0), known)
              .map(name -> "Did you mean " + name + "?")
              .orElse(remedy);
    }
    mistake.getCommandLine().getErr().println(mistake.getMessage() + ". " + remedy);
    return MISTAKE;
  }
}
