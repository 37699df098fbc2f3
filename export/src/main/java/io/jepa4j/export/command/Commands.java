package io.jepa4j.export.command;

import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.error.Spelling;
import java.io.PrintWriter;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.BooleanSupplier;
import java.util.stream.Stream;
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
        Stream.iterate(failure, Objects::nonNull, Throwable::getCause)
                .anyMatch(OutOfMemoryError.class::isInstance)
            || String.valueOf(failure.getMessage())
                .matches("(?s).*(out of|can't allocate) memory.*");
    if (failure instanceof Jepa4jException refusal) {
      err.println(refusal.messageWithFlag());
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

  /** The parser's complaint, without the names of Java's types. */
  public static String inPlainWords(CommandLine.ParameterException mistake) {
    return String.valueOf(mistake.getMessage())
        .replaceFirst("is not (an int|a long)$", "is not a whole number, or is too large")
        .replaceFirst("is not a (double|float)$", "is not a number such as 0.5");
  }

  private static int explain(CommandLine.ParameterException mistake) {
    CommandLine command = mistake.getCommandLine();
    String help = "See `" + command.getCommandSpec().qualifiedName() + " --help`.";
    command
        .getErr()
        .println(
            mistake instanceof CommandLine.UnmatchedArgumentException unmatched
                ? unknown(unmatched.getUnmatched().get(0), command, help)
                : inPlainWords(mistake) + ". " + help);
    return MISTAKE;
  }

  private static String unknown(String word, CommandLine command, String help) {
    Set<String> commands = command.getSubcommands().keySet();
    Set<String> known = new TreeSet<>(commands);
    command.getCommandSpec().options().forEach(option -> known.add(option.longestName()));
    Optional<String> guess =
        Spelling.nearest(word, known).map(name -> "Did you mean " + name + "?");
    if (word.startsWith("-")) {
      return "There is no option " + word + ". " + guess.orElse(help);
    }
    if (commands.isEmpty()) {
      return "\"" + word + "\" follows no option. Name one, or quote a value with spaces. " + help;
    }
    return "There is no command \""
        + word
        + "\". "
        + guess.orElse("Give one of " + String.join(", ", commands) + ".");
  }
}
