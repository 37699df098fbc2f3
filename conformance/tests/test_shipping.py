"""The Dockerfile, the manifests and the library, without an engine or a cluster.

The images here hold the checkout's jars. `drills/test_builds.py` replays the Maven builds too.
"""

import json
import os
import shutil
import subprocess

import kubernetes_validate
import pytest

from harness import example, images, pods, product, zoo
from harness.pictures import encode, picture

pytestmark = pytest.mark.skipif(os.geteuid() != 0, reason="namespaces need root")

FOLDERS = ["base", *(f"overlays/{path.name}" for path in sorted((product.CHECKOUT / "k8s/overlays").iterdir()))]


@pytest.fixture(scope="module")
def builder(tmp_path_factory):
    return images.with_built_jars(tmp_path_factory.mktemp("images"))


def test_the_dockerfile_passes_its_linter():
    subprocess.run(["hadolint", images.DOCKERFILE], check=True)


@pytest.mark.parametrize("part", [*FOLDERS, "Launcher", "Worker"])
def test_the_manifests_fit_the_schemas_and_the_images(part, tmp_path):
    resources = pods.kustomize(part) if part in FOLDERS else pods.of_mpijob(part)
    for resource in resources:
        for version in ("1.30", "1.35"):
            kubernetes_validate.validate(resource, version, strict=True)
    pod = pods.Pod(resources, tmp_path)
    assert ("USER", "{runAsUser}:{runAsGroup}".format_map(pod.spec["securityContext"])) in images.stages()[pod.target]
    assert pod.container["securityContext"]["readOnlyRootFilesystem"]
    needs_gpu = pod.target.endswith("-cuda") and part != "Launcher"
    assert ("nvidia.com/gpu" in pod.container["resources"]["limits"]) == needs_gpu


def test_only_replicas_on_opensearch_overlap():
    embedded = pods.only(pods.kustomize("base"), "Deployment")["spec"]
    assert (embedded["replicas"], embedded["strategy"]) == (1, {"type": "Recreate"})
    shared = pods.kustomize("overlays/opensearch")
    assert "replicas" not in pods.only(shared, "Deployment")["spec"]
    assert pods.only(shared, "PersistentVolumeClaim")["spec"]["accessModes"] == ["ReadWriteMany"]


def test_the_base_serves_with_a_read_only_root_and_its_own_probes(builder, tmp_path):
    pod = pods.Pod(pods.kustomize("base"), tmp_path)
    image = builder.build(pod.target)
    trial = "id -u; for d in / /app /etc/jepa4j /models /usr /data /tmp; do touch $d/x 2>/dev/null && echo $d; done"
    assert subprocess.check_output(pod.command(image, ["sh", "-c", trial])).split() == [b"10001", b"/data", b"/tmp"]
    assert int(pod.variables["JEPA4J_REQUEST_SECONDS"]) + 5 < pod.spec["terminationGracePeriodSeconds"]

    shutil.copytree(zoo.BUNDLES["text"], tmp_path / "jepa4j-models/text")
    pod.variables["JEPA4J_MODEL"] += ",/models/text"
    with pod.running(image, tmp_path / "log") as client:
        assert client.get(pod.url("readinessProbe")).ok and client.get(pod.url("livenessProbe")).ok
        url = f"http://127.0.0.1:{image.port}/collections/c"
        assert client.put(url).status_code == 401
        client.headers["Authorization"] = f"Bearer {pods.KEY}"
        client.put(url).raise_for_status()
        # AVIF takes FFmpeg, which has to be unpacked somewhere.
        client.post(url + "/items?id=a", data=encode(picture(1), "AVIF")).raise_for_status()
        assert client.post(url + "/search", data=encode(picture(1))).json()[0]["id"] == "a"
        # So has the tokenizers' library.
        client.post(f"http://127.0.0.1:{image.port}/embed", data=zoo.TEXT).raise_for_status()
    assert (tmp_path / "jepa4j-data/store/collections/c").is_dir()
    assert {json.loads(line)["level"] for line in (tmp_path / "log").open()} == {"INFO"}


def test_the_librarys_example_runs_without_quarkus_or_libtorch(tmp_path):
    jars = [str(jar) for jar in product.CHECKOUT.glob("trainer/target/lib/*") if "pytorch" not in jar.name]
    (source,) = product.CHECKOUT.glob("examples/library/**/Nearest.java")
    example.check(["java", "-cp", os.pathsep.join(jars), source], tmp_path)
