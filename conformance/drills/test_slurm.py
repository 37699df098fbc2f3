"""cluster/pretrain.sbatch under a real Slurm. It needs slurmctld, slurmd, slurm-client and libpmix-dev."""

import json
import re
import time

import pytest

from harness import product
from harness.pictures import folder_of
from harness.slurm import slurm
from harness.watching import eventually

SCRIPT = product.CHECKOUT / "cluster/pretrain.sbatch"
TINY = product.CHECKOUT / "trainer/src/test/resources/tiny.yaml"
URGENT = ("sbatch", "--partition=urgent", "--nodes=2", "--output=/dev/null", "--wrap=true")


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    product.run("--help")
    with slurm(tmp_path_factory.mktemp("slurm")) as cluster:
        yield cluster


def submit(cluster, folder, steps):
    # This Slurm has no GPU to give.
    (folder / "script").write_text(SCRIPT.read_text().replace("#SBATCH --gpus-per-node=4\n", ""))
    (folder / "log").touch()
    return cluster.run(
        *("sbatch", "--parsable", "--ntasks-per-node=1", "--cpus-per-task=1", f"--output={folder}/log"),
        *(folder / "script", TINY, "--data", folder_of(folder / "photos", 16), "--out", folder / "run"),
        f"--set=training.steps={steps}",
        JEPA4J=str(product.LAUNCHER),
        OMPI_MCA_mpi_yield_when_idle="1",
    )


def settled(cluster, job):
    """The state in which a job that has started comes to rest."""
    eventually(lambda: cluster.state(job) not in ("RUNNING", "SIGNALING", "COMPLETING"), 120)
    return cluster.state(job)


def test_a_job_resumes_after_pre_emption_with_and_without_grace_and_after_its_time_limit(cluster, tmp_path):
    job = submit(cluster, tmp_path, 1_000_000)
    log = tmp_path / "log"

    def interrupt(start, *command):
        eventually(lambda: log.read_text().count("parameter encoder") == start, 120)
        time.sleep(2)  # Some steps.
        cluster.run(*command)
        return settled(cluster, job)

    def release(partition):
        """Slurm would hold a requeued job back for two minutes."""
        cluster.run("scontrol", "update", f"JobId={job}", "StartTime=now", f"Partition={partition}")

    assert interrupt(1, *URGENT) == "PENDING"
    release("lenient")
    assert interrupt(2, *URGENT) == "PENDING"
    release("spare")
    assert interrupt(3, "scancel", "--batch", "--signal=USR1", job) == "PENDING"
    release("spare")
    assert interrupt(4, "scancel", job) == "CANCELLED"

    # No periodic checkpoint falls in so short a run, so each of these was saved on a signal.
    first, second, third = map(int, re.findall(r"From step (\d+)", log.read_text()))
    assert 0 < first < second < third
    assert json.loads((tmp_path / "run/run.json").read_text())["ranks"] == 2


@pytest.mark.parametrize(("steps", "state"), [(2, "COMPLETED"), ("many", "FAILED")])
def test_a_finished_job_and_a_mistaken_one_are_not_queued_again(cluster, tmp_path, steps, state):
    job = submit(cluster, tmp_path, steps)
    eventually((tmp_path / "log").read_text, 120)
    assert settled(cluster, job) == state
    assert (tmp_path / "run/model/encoder.onnx").exists() == (state == "COMPLETED")
