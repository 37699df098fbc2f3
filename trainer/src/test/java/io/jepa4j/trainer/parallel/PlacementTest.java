package io.jepa4j.trainer.parallel;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.Test;

class PlacementTest {
  @Test
  void aSlurmStepIsAJobButABatchScriptAloneIsNot() {
    assertThat(Placement.of(Map.of("SLURM_NTASKS", "16", "SLURM_PROCID", "0")).size()).isEqualTo(1);
    assertThat(
            Placement.of(
                Map.of("SLURM_STEP_NUM_TASKS", "16", "SLURM_PROCID", "9", "SLURM_LOCALID", "1")))
        .isEqualTo(new Placement(9, 16, 1));
  }

  @Test
  void ranksOfMpichAreRefusedAlsoInsideASlurmJob() {
    assertThatThrownBy(() -> Placement.refuseOtherLaunchers(Map.of("PMI_SIZE", "2")))
        .hasMessageContaining("need Open MPI");
    assertThatThrownBy(
            () ->
                Placement.refuseOtherLaunchers(
                    Map.of("PMI_SIZE", "4", "MPI_LOCALNRANKS", "2", "SLURM_STEP_NUM_TASKS", "2")))
        .hasMessageContaining("one of 4 processes of MPICH");
    Placement.refuseOtherLaunchers(Map.of("PMI_SIZE", "1", "MPI_LOCALNRANKS", "1"));
    Placement.refuseOtherLaunchers(Map.of("PMI_SIZE", "2", "SLURM_STEP_NUM_TASKS", "2"));
  }

  @Test
  void eachVersionOfOpenMpiGetsTheOptionsThatItKnows() {
    Path program = Path.of("mpirun");
    assertThat(Mpirun.of(program, "mpirun (Open MPI) 4.1.4\n").command(2))
        .contains("--quiet", "oob_tcp_if_include");
    assertThat(Mpirun.of(program, "mpirun (Open MPI) 5.0.11\n").command(2))
        .contains("self,sm")
        .doesNotContain("--quiet", "oob_tcp_if_include");
    assertThatThrownBy(() -> Mpirun.of(program, "HYDRA build details:\n Version: 5.0.2"))
        .hasMessageContaining("is not its launcher");
  }

  @Test
  void mpirunInsideASlurmJobWins() {
    Map<String, String> both =
        Map.of(
            "SLURM_STEP_NUM_TASKS",
            "2",
            "OMPI_COMM_WORLD_SIZE",
            "16",
            "OMPI_COMM_WORLD_RANK",
            "9",
            "OMPI_COMM_WORLD_LOCAL_RANK",
            "1");
    assertThat(Placement.of(both)).isEqualTo(new Placement(9, 16, 1));
  }
}
