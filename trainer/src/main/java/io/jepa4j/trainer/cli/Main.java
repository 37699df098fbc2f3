package io.jepa4j.trainer.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.export.command.Commands;
import io.jepa4j.trainer.meta.MetaArguments;
import io.jepa4j.trainer.modality.Modalities;
import io.jepa4j.trainer.parallel.LocalJob;
import io.jepa4j.trainer.parallel.Mpi;
import io.jepa4j.trainer.parallel.Placement;
import java.io.OutputStream;
import java.io.PrintStream;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Stream;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** The entry point of every command but {@code serve}. */
@Command(
    name = "jepa4j",
    description = "From unlabelled data to an embedding service.",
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
    LocalJob.endWithLauncher();
    boolean leads = Placement.ofThisProcess().rank() == 0;
    int exitCode = Interruption.guard(() -> leads ? execute(commandLine(), args) : follow(args));
    if (exitCode == 0) {
      Mpi.leave();
    }
    System.exit(exitCode);
  }

  static int execute(CommandLine commandLine, String... args) {
    try {
      return commandLine.execute(MetaArguments.expand(List.of(args)).toArray(String[]::new));
    } catch (Jepa4jException e) {
      return Commands.report(e, commandLine.getErr(), List.of(args).contains("--verbose"));
    }
  }

  /**
   * The other ranks say nothing unless they fail, and then only if the leader does not end the job
   * with the same words first.
   */
  private static int follow(String[] args) {
    PrintStream errors = System.err;
    PrintStream nowhere = new PrintStream(OutputStream.nullOutputStream(), false, UTF_8);
    System.setOut(nowhere);
    System.setErr(nowhere);
    StringWriter failure = new StringWriter();
    int exitCode = execute(commandLine().setErr(new PrintWriter(failure)), args);
    if (exitCode != 0) {
      LockSupport.parkNanos(TimeUnit.SECONDS.toNanos(5));
      errors.print("Rank " + Placement.ofThisProcess().rank() + ": " + failure);
    }
    return exitCode;
  }

  static CommandLine commandLine() {
    Main main = new Main();
    CommandLine commandLine = new CommandLine(main);
    Stream.of(
            new ServeCommand(),
            new PretrainCommand(),
            new ExportCommand(),
            FitCommand.withTasks(),
            new EvaluateCommand(),
            new EmbedCommand(),
            new IndexCommand())
        .forEach(commandLine::addSubcommand);
    Modalities.ALL.forEach(modality -> modality.commands().forEach(commandLine::addSubcommand));
    commandLine.addSubcommand(new CheckCommand()).addSubcommand(new CompletionCommand());
    CommandLine.IExecutionStrategy here =
        Commands.configure(commandLine, () -> main.verbose).getExecutionStrategy();
    return commandLine.setExecutionStrategy(
        parsed -> {
          CommandLine.ParseResult command = requireNonNullElse(parsed.subcommand(), parsed);
          int ranks = DeviceOptions.named(command.commandSpec());
          if (ranks < 2
              || Placement.ofThisProcess().size() > 1
              || command.hasMatchedOption("--dry-run")
              || command.isUsageHelpRequested()) {
            return here.execute(parsed);
          }
          try {
            return LocalJob.run(ranks, Main.class, parsed.originalArgs());
          } catch (Jepa4jException e) {
            return Commands.report(e, commandLine.getErr(), main.verbose);
          }
        });
  }
}
