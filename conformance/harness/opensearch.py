"""A real, single-node OpenSearch on the loopback address, assembled from Maven artifacts."""

import os
import shutil
import socket
import subprocess
import tempfile
import time
import zipfile
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

import requests

POM = Path(__file__).resolve().parents[1] / "opensearch" / "pom.xml"
START_SECONDS = 180
PAINLESS = """name=lang-painless
description=Painless
version=2.19.1
opensearch.version=2.19.1
java.version=11
classname=org.opensearch.painless.PainlessPlugin
"""
POLICY = """grant {
  permission java.lang.RuntimePermission "createClassLoader";
  permission java.lang.RuntimePermission "getClassLoader";
};
"""


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return int(probe.getsockname()[1])


class OpenSearch:
    """It keeps its data and its port over a stop and a start. It refuses root, so root runs it as nobody."""

    def __init__(self, settings: Mapping[str, str] | None = None) -> None:
        self.settings = settings or {}
        self.root = Path(tempfile.mkdtemp(prefix="opensearch-"))
        self.url = f"http://127.0.0.1:{free_port()}"
        self.user = "nobody" if os.geteuid() == 0 else None
        self.process: subprocess.Popen[bytes] | None = None
        self.home = self._assemble()

    def start(self) -> None:
        settings = {
            "network.host": "127.0.0.1",
            "http.port": self.url.rsplit(":", 1)[1],
            "transport.port": free_port(),
            "discovery.type": "single-node",
            "cluster.routing.allocation.disk.threshold_enabled": "false",
            **self.settings,
        }
        java_home = os.environ.get("JAVA_HOME") or str(Path(shutil.which("java") or "java").resolve().parents[1])
        log = self.root / "log"
        with log.open("wb") as output:
            self.process = subprocess.Popen(
                [self.home / "bin/opensearch", *(f"-E{key}={value}" for key, value in settings.items())],
                env={"PATH": "/usr/bin:/bin", "JAVA_HOME": java_home, "OPENSEARCH_JAVA_OPTS": "-Xms512m -Xmx512m"},
                user=self.user,
                cwd=self.home,
                stdout=output,
                stderr=output,
            )
        deadline = time.monotonic() + START_SECONDS
        while self.process.poll() is None and time.monotonic() < deadline:
            with suppress(requests.ConnectionError):
                query = "wait_for_status=yellow&wait_for_no_initializing_shards=true"
                if requests.get(f"{self.url}/_cluster/health?{query}", timeout=60).ok:
                    return
            time.sleep(0.5)
        raise RuntimeError(f"OpenSearch did not start: {log.read_text()[-3000:]}")

    def stop(self) -> None:
        if self.process is not None:
            self.process.terminate()
            self.process.wait(60)

    def remove(self) -> None:
        self.stop()
        shutil.rmtree(self.root)

    def _assemble(self) -> Path:
        parts = self.root / "parts"
        goal = "org.apache.maven.plugins:maven-dependency-plugin:3.8.1:copy-dependencies"
        options = [f"-DoutputDirectory={parts}", "-DincludeScope=runtime"]
        subprocess.run(["mvn", "-B", "-q", "-f", POM, goal, *options], check=True)
        zipfile.ZipFile(parts / "opensearch-2.19.1.zip").extractall(self.root)
        home = next(self.root.glob("opensearch-*"))
        zipfile.ZipFile(next(parts.glob("opensearch-knn-*.zip"))).extractall(home / "plugins/opensearch-knn")
        painless = home / "modules/lang-painless"
        shutil.copytree(parts, painless, ignore=shutil.ignore_patterns("*.zip"))
        (painless / "plugin-descriptor.properties").write_text(PAINLESS)
        (painless / "plugin-security.policy").write_text(POLICY)
        for path in [self.root, *self.root.rglob("*")]:
            path.chmod(0o755)
            if self.user:
                shutil.chown(path, self.user)
        return home
