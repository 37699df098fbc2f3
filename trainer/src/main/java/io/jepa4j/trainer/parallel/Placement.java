package io.jepa4j.trainer.parallel;

import static io.jepa4j.core.error.Jepa4jException.Kind.UNAVAILABLE;

import java.util.List;
import java.util.Map;

/**
 * Where {@code mpirun} or {@code srun} has put this process.
 *
 * @param local its number among the ranks on this machine
 */
public record Placement(int rank, int size, int local) {
  public static Placement ofThisProcess() {
    return of(System.getenv());
  }

  /**
   * Under MPICH's or Intel MPI's launcher, every process would train alone into the same folder.
   */
  static void refuseOtherLaunchers(Map<String, String> variables) {
    boolean several = !variables.getOrDefault("PMI_SIZE", "1").equals("1");
    boolean hydra = variables.containsKey("MPI_LOCALNRANKS");
    if (several
        && !variables.containsKey("OMPI_COMM_WORLD_SIZE")
        && (hydra || of(variables).size() == 1)) {
      throw UNAVAILABLE.because(
          "this is one of %s processes of MPICH or of an MPI like it, and ranks need Open MPI."
              + " Start them with Open MPI's mpirun, or with `srun --mpi=pmix`.",
          variables.get("PMI_SIZE"));
    }
  }

  /**
   * Slurm's count for the step, not the job: a batch script that runs one process has many tasks
   * but no step.
   */
  static Placement of(Map<String, String> variables) {
    List<String> names =
        variables.containsKey("OMPI_COMM_WORLD_SIZE")
            ? List.of("OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE", "OMPI_COMM_WORLD_LOCAL_RANK")
            : List.of("SLURM_PROCID", "SLURM_STEP_NUM_TASKS", "SLURM_LOCALID");
    int[] numbers =
        names.stream()
            .map(name -> variables.getOrDefault(name, ""))
            .mapToInt(value -> value.matches("\\d{1,9}") ? Integer.parseInt(value) : 0)
            .toArray();
    return numbers[1] > 1
        ? new Placement(numbers[0], numbers[1], numbers[2])
        : new Placement(0, 1, 0);
  }
}
