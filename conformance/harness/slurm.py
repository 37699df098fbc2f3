"""A real Slurm of two nodes, both on this machine, in a network of its own. It needs root."""

import os
import socket
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from harness.isolation import private_network, switch
from harness.watching import eventually

NODES = ("a", "b")
CONFIGURATION = """
ClusterName=test
SlurmctldHost={host}({address})
AuthType=auth/none
CredType=cred/none
ProctrackType=proctrack/linuxproc
StateSaveLocation={folder}
SlurmdSpoolDir={folder}/%n
TmpFS={folder}/%n
SlurmctldPidFile={folder}/controller.pid
SlurmdPidFile={folder}/%n.pid
SlurmctldLogFile={folder}/controller.log
SlurmdLogFile={folder}/%n.log
SlurmdParameters=config_overrides
PreemptType=preempt/partition_prio
PreemptMode=REQUEUE
SchedulerParameters=sched_interval=1
NodeName=a NodeHostname={host} NodeAddr={address} Port=7001
NodeName=b NodeHostname={host} NodeAddr={address} Port=7002
PartitionName=spare Nodes=ALL PriorityTier=1 Default=YES
PartitionName=lenient Nodes=ALL PriorityTier=1 GraceTime=60
PartitionName=urgent Nodes=ALL PriorityTier=2
"""


@dataclass(frozen=True)
class Slurm:
    variables: dict[str, str]

    def run(self, *command: object, **variables: str) -> str:
        return subprocess.check_output(list(map(str, command)), env=self.variables | variables, text=True).strip()

    def state(self, job: str) -> str:
        return self.run("squeue", "--noheader", "--states=all", "--format=%T", f"--jobs={job}")


@contextmanager
def slurm(folder: Path) -> Iterator[Slurm]:
    file = folder / "slurm.conf"
    cluster = Slurm(os.environ | {"SLURM_CONF": str(file)})
    with private_network():
        file.write_text(CONFIGURATION.format(host=socket.gethostname().split(".")[0], address=switch(), folder=folder))
        for node in NODES:
            (folder / node).mkdir()
        commands = [["slurmctld", "-D"], *(["slurmd", "-D", "-N", node] for node in NODES)]
        daemons = [subprocess.Popen(command, env=cluster.variables) for command in commands]
        try:
            eventually(lambda: cluster.run("sinfo", "--noheader", "--partition=spare", "--format=%D %T") == "2 idle")
            yield cluster
        finally:
            try:
                cluster.run("scancel", "--me")
                eventually(lambda: not cluster.run("squeue", "--noheader"), 60)
            finally:
                for daemon in daemons:
                    daemon.terminate()
                    daemon.wait()
