package io.jepa4j.trainer.parallel;

import static io.jepa4j.core.error.Jepa4jException.Kind.UNAVAILABLE;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** The Open MPI launcher on the {@code PATH}, whose options changed with version 5. */
record Mpirun(Path program, int version) {
  private static final Pattern VERSION =
      Pattern.compile("\\((?:Open MPI|OpenRTE)\\) (\\d{1,3})\\.");

  static Mpirun find() throws IOException {
    Path program =
        Pattern.compile(File.pathSeparator)
            .splitAsStream(System.getenv().getOrDefault("PATH", ""))
            .map(folder -> Path.of(folder, "mpirun"))
            .filter(Files::isExecutable)
            .findFirst()
            .orElseThrow(
                () ->
                    UNAVAILABLE.because(
                        "--devices needs Open MPI, and mpirun was not found. Install it (on Debian,"
                            + " openmpi-bin), or give one --device."));
    Process asked =
        new ProcessBuilder(program.toString(), "--version").redirectErrorStream(true).start();
    return of(program, new String(asked.getInputStream().readAllBytes(), UTF_8));
  }

  /** Reads what {@code mpirun --version} said. */
  static Mpirun of(Path program, String said) {
    Matcher version = VERSION.matcher(said);
    if (!version.find()) {
      throw UNAVAILABLE.because(
          "--devices needs Open MPI, and %s is not its launcher (it says \"%s\"). Put Open MPI's"
              + " first on the PATH, or give one --device.",
          program, said.strip().lines().findFirst().orElse(""));
    }
    return new Mpirun(program, Integer.parseInt(version.group(1)));
  }

  /** The start of a command line for ranks on this machine, which talk through shared memory. */
  List<String> command(int ranks) {
    String options =
        "-n "
            + ranks
            + " --oversubscribe --bind-to none --mca pml ob1 --mca mpi_yield_when_idle 1"
            // Version 5 refuses to start with loopback as its only interface, and uses none for a
            // local job.
            + (version >= 5
                ? " --mca btl self,sm"
                : " --mca btl self,vader --mca oob_tcp_if_include 127.0.0.0/8 --quiet")
            + (System.getProperty("user.name").equals("root") ? " --allow-run-as-root" : "");
    return Stream.concat(Stream.of(program.toString()), Stream.of(options.split(" "))).toList();
  }

  /**
   * The library of this installation, where that is outside the system's folders, as conda's is.
   */
  Optional<Path> library() throws IOException {
    return Optional.of(
            program.toRealPath().resolveSibling("../lib/" + Mpi.LINUX_LIBRARY).normalize())
        .filter(Files::exists);
  }
}
