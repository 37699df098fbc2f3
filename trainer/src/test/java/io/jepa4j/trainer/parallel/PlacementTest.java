package io.jepa4j.trainer.parallel;

import static org.assertj.core.api.Assertions.assertThat;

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
