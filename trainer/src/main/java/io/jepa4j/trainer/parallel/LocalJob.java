package io.jepa4j.trainer.parallel;

import io.jepa4j.core.error.Jepa4jException;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** Runs this program again as several ranks on this machine, under {@code mpirun}. */
public final class LocalJob {
  private static final String LAUNCHER_PID = "JEPA4J_LAUNCHER_PID";
  private static final Path SETSID = Path.of("/usr/bin/setsid");

  private LocalJob() {}

  /**
   * Returns the job's exit code. Ctrl-C and SIGTERM are passed to the ranks, which then save a
   * checkpoint.
   */
  public static int run(int ranks, Class<?> main, List<String> arguments) {
    Process job;
    try {
      Mpirun mpirun = Mpirun.find();
      ProcessBuilder builder =
          new ProcessBuilder(command(mpirun, ranks, main, arguments)).inheritIO();
      mpirun
          .library()
          .ifPresent(
              library ->
                  builder.environment().putIfAbsent(Mpi.LIBRARY_VARIABLE, library.toString()));
      builder.environment().put(LAUNCHER_PID, Long.toString(ProcessHandle.current().pid()));
      job = builder.redirectInput(ProcessBuilder.Redirect.PIPE).start();
    } catch (IOException e) {
      throw Jepa4jException.of(e).at("mpirun");
    }
    Runtime.getRuntime()
        .addShutdownHook(
            new Thread(
                () -> {
                  job.children().forEach(ProcessHandle::destroy);
                  job.onExit().join();
                }));
    return job.onExit().join().exitValue();
  }

  /** In a rank: ends it if its launcher is killed, since nobody could stop it afterwards. */
  public static void endWithLauncher() {
    String pid = System.getenv(LAUNCHER_PID);
    if (pid != null) {
      ProcessHandle.of(Long.parseLong(pid))
          .ifPresent(
              launcher -> {
                var unused = launcher.onExit().thenRun(() -> Runtime.getRuntime().halt(1));
              });
    }
  }

  private static List<String> command(
      Mpirun mpirun, int ranks, Class<?> main, List<String> arguments) {
    List<String> command = new ArrayList<>();
    // In the terminal's own process group, mpirun would answer Ctrl-C by killing the ranks a second
    // later.
    if (Files.isExecutable(SETSID)) {
      command.add(SETSID.toString());
    }
    command.addAll(mpirun.command(ranks));
    command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
    command.add(
        "-XX:ActiveProcessorCount="
            + Math.max(1, Runtime.getRuntime().availableProcessors() / ranks));
    command.add("-XX:MaxRAMPercentage=" + Math.min(25, 50.0 / ranks));
    command.addAll(ManagementFactory.getRuntimeMXBean().getInputArguments());
    command.addAll(List.of("-cp", System.getProperty("java.class.path"), main.getName()));
    command.addAll(arguments);
    return command;
  }
}
