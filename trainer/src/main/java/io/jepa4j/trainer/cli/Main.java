package io.jepa4j.trainer.cli;

import io.jepa4j.export.command.Commands;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** The entry point of every command but {@code serve}. */
@Command(
    name = "jepa4j",
    description = "From unlabelled data to an embedding service.",
    subcommands = {
      PretrainCommand.class,
      ExportCommand.class,
      FitCommand.class,
      EvaluateCommand.class,
      EmbedCommand.class,
      IndexCommand.class,
      SegmentCommand.class
    },
    footer = "  serve     Serve models over HTTP (the service; see `jepa4j serve --help`).",
    scope = CommandLine.ScopeType.INHERIT,
    sortOptions = false)
public final class Main {
  static final String SOURCE =
      "A bundle, a run, a Hugging Face folder or id, or a checkpoint file.";

  @Option(
      names = {"-h", "--help"},
      usageHelp = true,
      scope = CommandLine.ScopeType.INHERIT,
      description = "Show this help.")
  boolean help;

  @Option(
      names = "--verbose",
      scope = CommandLine.ScopeType.INHERIT,
      description = "Show the stack trace of an error.")
  boolean verbose;

  public static void main(String[] args) {
    System.setProperty("java.awt.headless", "true");
    System.exit(commandLine().execute(args));
  }

  static CommandLine commandLine() {
    Main main = new Main();
    CommandLine commandLine = new CommandLine(main);
    commandLine
        .getSubcommands()
        .values()
        .forEach(command -> command.getCommandSpec().usageMessage().footer(new String[0]));
    return Commands.configure(commandLine, () -> main.verbose);
  }
}
