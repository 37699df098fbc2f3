"""Builds the manifests, and turns a workload into the process that a kubelet would start."""

import re
import shutil
import subprocess
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import yaml

from harness.images import Image
from harness.isolation import Mount, confined, private_network
from harness.product import CHECKOUT

Resource = dict[str, Any]


def kustomize(folder: str) -> list[Resource]:
    with private_network():  # Some builds of kubectl look for a cluster first, whatever they are asked.
        text = subprocess.check_output(["kubectl", "kustomize", CHECKOUT / "k8s" / folder], text=True)
    return list(yaml.safe_load_all(text))


def only(resources: Sequence[Resource], *kinds: str) -> Resource:
    (found,) = (resource for resource in resources if resource["kind"] in kinds)
    return found


class Pod:
    """Claims are folders below `disks`, by name. `secrets` holds what an operator would have created."""

    def __init__(self, resources: Sequence[Resource], disks: Path, secrets: Mapping[str, Mapping[str, str]]) -> None:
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

    def _variables(self, resources: Sequence[Resource], secrets: Mapping[str, Mapping[str, str]]) -> dict[str, str]:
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

    def _provide(self, volume: Resource, disks: Path, secrets: Mapping[str, Mapping[str, str]]) -> Path:
        folder: Path = disks / volume.get("persistentVolumeClaim", {}).get("claimName", volume["name"])
        folder.mkdir(parents=True, exist_ok=True)
        shutil.chown(folder, group=self.spec["securityContext"]["fsGroup"])
        folder.chmod(0o2770)
        if "secret" in volume:
            for name, content in secrets[volume["secret"]["secretName"]].items():
                (folder / name).write_text(content)
        return folder
