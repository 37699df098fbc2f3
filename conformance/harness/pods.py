"""Builds the manifests, and turns a workload into the process that a kubelet would start."""

import re
import shutil
import subprocess
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import requests
import yaml

from harness.images import Image
from harness.isolation import Mount, confined, private_network
from harness.product import CHECKOUT
from harness.watching import eventually

Resource = dict[str, Any]
Secrets = Mapping[str, Mapping[str, str]]

KEY = "a-key-for-this-test"
SECRETS: Secrets = {
    "jepa4j-keys": {"keys": KEY},
    "jepa4j-opensearch": {"user": "jepa4j", "password": "secret"},
    "ssh": {},
    "hosts": {},
}


def kustomize(folder: str) -> list[Resource]:
    return list(yaml.safe_load_all(subprocess.check_output(["kustomize", "build", CHECKOUT / "k8s" / folder])))


def of_mpijob(role: str) -> list[Resource]:
    """A Job for a role's pods, with what Kubeflow's operator adds: the secrets `ssh` and `hosts`, and a variable."""
    *others, mpijob = yaml.safe_load_all((CHECKOUT / "k8s/mpijob.yaml").read_text())
    template = mpijob["spec"]["mpiReplicaSpecs"][role]["template"]
    (container,) = template["spec"]["containers"]
    places = {"ssh": mpijob["spec"]["sshAuthMountPath"]}
    if role == "Launcher":
        places["hosts"] = "/etc/mpi"
        container["env"].append({"name": "OMPI_MCA_orte_default_hostfile", "value": "/etc/mpi/hostfile"})
    for name, place in places.items():
        template["spec"]["volumes"].append({"name": name, "secret": {"secretName": name}})
        container["volumeMounts"].append({"name": name, "mountPath": place, "readOnly": True})
    job = {"apiVersion": "batch/v1", "kind": "Job", "metadata": mpijob["metadata"], "spec": {"template": template}}
    return [*others, job]


def only(resources: Sequence[Resource], *kinds: str) -> Resource:
    (found,) = (resource for resource in resources if resource["kind"] in kinds)
    return found


class Pod:
    """Claims are folders below `disks`, by name. `secrets` holds what an operator would have created."""

    def __init__(
        self, resources: Sequence[Resource], disks: Path, secrets: Secrets = SECRETS, name: str = "pod"
    ) -> None:
        self.name = name
        self.spec = only(resources, "Deployment", "Job")["spec"]["template"]["spec"]
        (self.container,) = self.spec["containers"]
        self.target = self.container["image"].split(":")[0].removeprefix("jepa4j-")
        self.variables = self._variables(resources, secrets)
        volumes = {volume["name"]: self._provide(volume, disks, secrets) for volume in self.spec["volumes"]}
        self.mounts = [
            Mount(volumes[mount["name"]], mount["mountPath"], not mount.get("readOnly"))
            for mount in self.container["volumeMounts"]
        ]

    def url(self, probe: str) -> str:
        request = self.container[probe]["httpGet"]
        (port,) = (port["containerPort"] for port in self.container["ports"] if port["name"] == request["port"])
        return f"http://127.0.0.1:{port}{request['path']}"

    def command(self, image: Image, instead: Sequence[str] = (), **overrides: str) -> list[str]:
        variables = image.variables | self.variables | overrides
        arguments = [re.sub(r"\$\((\w+)\)", lambda m: variables[m[1]], word) for word in self.container.get("args", [])]
        user = "{runAsUser}:{runAsGroup}".format_map(self.spec["securityContext"])
        command = instead or [*self.container.get("command", image.entrypoint), *arguments]
        return confined(image.root, self.mounts, user, image.folder, variables, command)

    @contextmanager
    def running(self, image: Image, log: Path) -> Iterator[requests.Session]:
        """In a network of its own, so the manifest's 0.0.0.0:8080 can stand. SIGTERM must end it cleanly."""
        with private_network(), log.open("wb") as errors, requests.Session() as client:
            client.trust_env = False
            process = subprocess.Popen(self.command(image), stderr=errors)

            def started() -> bool:
                if process.poll() is not None:
                    raise RuntimeError(f"the service did not start: {log.read_text()}")
                with suppress(requests.ConnectionError):
                    return client.get(self.url("startupProbe")).ok
                return False

            try:
                eventually(started, 120)
                yield client
            finally:
                process.terminate()
                process.wait(60)
            if process.returncode != 0:
                raise RuntimeError(f"exit code {process.returncode}: {log.read_text()}")

    def _variables(self, resources: Sequence[Resource], secrets: Secrets) -> dict[str, str]:
        variables: dict[str, str] = {}
        if self.spec.get("enableServiceLinks", True):
            variables["JEPA4J_PORT"] = "tcp://127.0.0.1:80"
        maps = {each["metadata"]["name"]: each["data"] for each in resources if each["kind"] == "ConfigMap"}
        for source in self.container.get("envFrom", []):
            variables |= maps[source["configMapRef"]["name"]]
        for entry in self.container.get("env", []):
            secret = entry.get("valueFrom", {}).get("secretKeyRef")
            variables[entry["name"]] = secrets[secret["name"]][secret["key"]] if secret else entry["value"]
        return variables

    def _provide(self, volume: Resource, disks: Path, secrets: Secrets) -> Path:
        folder: Path = disks / volume.get("persistentVolumeClaim", {}).get("claimName", f"{self.name}/{volume['name']}")
        folder.mkdir(parents=True, exist_ok=True)
        shutil.chown(folder, group=self.spec["securityContext"]["fsGroup"])
        folder.chmod(0o2770)
        if "secret" in volume:
            for name, content in secrets[volume["secret"]["secretName"]].items():
                (folder / name).write_text(content)
        return folder
