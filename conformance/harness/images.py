"""Replays the Dockerfile without a container engine: each stage is a folder, and its steps run on this machine."""

import json
import os
import re
import shlex
import shutil
import subprocess
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from fnmatch import fnmatch
from functools import cache
from pathlib import Path

from harness.product import CHECKOUT

DOCKERFILE = CHECKOUT / "Dockerfile"


@dataclass
class Image:
    root: Path
    variables: dict[str, str] = field(default_factory=dict)
    user: str = "0:0"
    folder: str = "/"
    entrypoint: list[str] = field(default_factory=list)
    port: int | None = None

    def path(self, inside: str) -> Path:
        return self.root / os.path.join(self.folder, inside).lstrip("/")


@cache
def stages() -> dict[str, list[tuple[str, str]]]:
    """Each stage's instructions, its FROM first."""
    found: dict[str, list[tuple[str, str]]] = {}
    for line in re.sub(r"(?m)^#.*$", "", DOCKERFILE.read_text()).replace("\\\n", "").splitlines():
        keyword, _, rest = line.partition(" ")
        if keyword == "FROM":
            rest, name = rest.split(" AS ")
            steps = found[name] = []
        if keyword:
            steps.append((keyword, rest))
    return found


def context() -> Iterator[Path]:
    """The files that .dockerignore lets through. The last rule that matches a file or a folder above it decides."""
    rules = (CHECKOUT / ".dockerignore").read_text().split()
    listing = ["git", "ls-files", "-z", "--cached", "--others", "--exclude-standard"]
    for name in subprocess.check_output(listing, cwd=CHECKOUT, text=True).split("\0")[:-1]:
        parts = Path(name).parts
        matching = [
            rule
            for rule in rules
            if len(pattern := rule.lstrip("!").split("/")) <= len(parts) and all(map(fnmatch, parts, pattern))
        ]
        if (not matching or matching[-1].startswith("!")) and (CHECKOUT / name).exists():
            yield Path(name)


def link(source: Path, target: Path) -> None:
    """Stages share their files as layers do, since the GPU's jars are large."""
    if source.is_dir():
        shutil.copytree(source, target, copy_function=os.link, dirs_exist_ok=True)
    else:
        target.parent.mkdir(parents=True, exist_ok=True)
        os.link(source, target)


class Builder:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.built: dict[str, Image] = {}
        for file in context():
            (folder / "context" / file).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(CHECKOUT / file, folder / "context" / file)

    def build(self, name: str) -> Image:
        if name not in self.built:
            (_, base), *steps = stages()[name]
            parent = self.build(base) if base in stages() else self._pull()
            image = replace(parent, root=self.folder / name, variables=dict(parent.variables))
            link(parent.root, image.root)
            for keyword, rest in steps:
                self._apply(image, keyword, rest)
            self.built[name] = image
        return self.built[name]

    def _pull(self) -> Image:
        """A base image is empty here, but for its lists of users and the folder where Temurin keeps its Java."""
        for folder in ("opt/java/openjdk", "etc"):
            (self.folder / "base" / folder).mkdir(parents=True, exist_ok=True)
        for name in ("passwd", "group"):
            (self.folder / "base/etc" / name).touch()
        return Image(self.folder / "base")

    def _apply(self, image: Image, keyword: str, rest: str) -> None:
        words = shlex.split(rest)
        flags = {}
        while words[0].startswith("--"):
            name, value = words.pop(0).split("=", 1)
            flags[name] = value
        match keyword:
            case "ENV":
                image.variables.update(word.partition("=")[::2] for word in words)
            case "USER":
                image.user = rest
            case "EXPOSE":
                image.port = int(rest)
            case "ENTRYPOINT":
                image.entrypoint = json.loads(rest)
            case "WORKDIR":
                image.folder = rest
                image.path(".").mkdir(parents=True, exist_ok=True)
            case "COPY":
                *sources, target = words
                stage = flags.get("--from")
                for source in sources:
                    path = (self.build(stage).root if stage else self.folder / "context") / source.lstrip("/")
                    link(path, image.path(target) / path.name if target.endswith("/") else image.path(target))
            case "RUN" if words[0] == "apt-get":
                pass  # This machine's programs stand in for Ubuntu's packages, as for the rest of a base image.
            case "RUN" if words[0] == "useradd":
                subprocess.run([*words, "--prefix", image.root], check=True)
            case "RUN" if words[0] == "mvn":
                variables = os.environ | image.variables | {"PATH": os.environ["PATH"]}
                subprocess.run(words, cwd=image.path("."), env=variables, check=True)
            case _:
                raise NotImplementedError(f"{keyword} {rest} cannot be replayed")


def with_built_jars(folder: Path) -> Builder:
    """A builder that takes what the checkout has built in place of the Maven build for a CPU."""
    builder = Builder(folder)
    stage = builder.built["build-cpu"] = Image(folder / "build-cpu")
    shutil.copytree(CHECKOUT / "service/target/quarkus-app", stage.path("src/service/target/quarkus-app"))
    return builder


@contextmanager
def replay(folder: Path) -> Iterator[Builder]:
    """A builder that has run both Maven builds, side by side."""
    builder = Builder(folder)
    try:
        builder.build("source")
        with ThreadPoolExecutor() as builds:
            list(builds.map(builder.build, ["build-cpu", "build-cuda"]))
        yield builder
    finally:
        shutil.rmtree(folder)
