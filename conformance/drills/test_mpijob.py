"""k8s/mpijob.yaml as three hosts on one machine, with the CPU's image. It needs openssh-server."""

import json
import shutil
import socket
import subprocess
from contextlib import ExitStack

from harness import pods
from harness.isolation import host, private_network, switch
from harness.pictures import folder_of
from harness.watching import eventually

WORKERS = ["10.0.0.2", "10.0.0.3"]


def operator_secrets(folder):
    """What the operator makes for a job: a key, and the list of its workers."""
    subprocess.check_call(["ssh-keygen", "-q", "-t", "ecdsa", "-b", "521", "-m", "PEM", "-N", "", "-f", folder / "key"])
    public = (folder / "key.pub").read_text()
    return {
        "ssh": {"id_rsa": (folder / "key").read_text(), "id_rsa.pub": public, "authorized_keys": public},
        "hosts": {"hostfile": "".join(f"{address} slots=1\n" for address in WORKERS)},
    }


def accepts(address, port):
    with socket.socket() as probe:
        return probe.connect_ex((address, port)) == 0


def test_the_launcher_trains_on_two_workers_through_ssh(builder, tmp_path):
    image = builder.build("trainer")
    secrets = operator_secrets(tmp_path)
    folder_of(tmp_path / "jepa4j-shared/dataset", 8)

    def pod(role, name):
        return pods.Pod(pods.of_mpijob(role), tmp_path, secrets, name)

    with private_network(), ExitStack() as hosts:
        switch()
        for address in WORKERS:
            worker = pod("Worker", address)
            hosts.enter_context(host(address, worker.command(image, OMPI_MCA_mpi_yield_when_idle="1")))
            port = worker.container["readinessProbe"]["tcpSocket"]["port"]
            eventually(lambda address=address, port=port: accepts(address, port))
        launch = pod("Launcher", "launcher").command(image, DEVICE="cpu", MINUTES="0.02")
        subprocess.run(launch, check=True, timeout=300)

    run = tmp_path / "jepa4j-shared/runs/photos"
    assert json.loads((run / "run.json").read_text())["ranks"] == len(WORKERS)
    assert (run / "model/encoder.onnx").exists()
    shutil.rmtree(tmp_path)
