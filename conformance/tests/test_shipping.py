"""The Dockerfile, the manifests and the library, as far as a machine without an engine or a cluster can take them."""

import json
import os
import re
import shutil
import subprocess
import zipfile

import kubernetes_validate
import pytest

from harness import images, pods, product
from harness.pictures import encode, picture

pytestmark = pytest.mark.skipif(os.geteuid() != 0, reason="namespaces need root")

FOLDERS = ["base", *(f"overlays/{path.name}" for path in sorted((product.CHECKOUT / "k8s/overlays").iterdir()))]


@pytest.fixture(scope="module")
def builder(tmp_path_factory):
    with images.replay(tmp_path_factory.mktemp("images")) as builder:
        yield builder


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

    with pod.running(image, tmp_path / "log") as client:
        assert client.get(pod.url("readinessProbe")).ok and client.get(pod.url("livenessProbe")).ok
        url = f"http://127.0.0.1:{image.port}/collections/c"
        assert client.put(url).status_code == 401
        client.headers["Authorization"] = f"Bearer {pods.KEY}"
        client.put(url).raise_for_status()
        # AVIF takes FFmpeg, which has to be unpacked somewhere.
        client.post(url + "/items?id=a", data=encode(picture(1), "AVIF")).raise_for_status()
        assert client.post(url + "/search", data=encode(picture(1))).json()[0]["id"] == "a"
    assert (tmp_path / "jepa4j-data/store/collections/c").is_dir()
    assert {json.loads(line)["level"] for line in (tmp_path / "log").open()} == {"INFO"}


@pytest.mark.parametrize("target", ["service", "service-cuda", "trainer", "trainer-cuda"])
def test_each_image_holds_exactly_one_onnx_runtime(builder, target):
    jars = {jar.name: zipfile.ZipFile(jar).namelist() for jar in builder.build(target).root.rglob("*.jar")}
    (runtime,) = (name for name, entries in jars.items() if "ai/onnxruntime/OrtSession.class" in entries)
    assert ("onnxruntime_gpu" in runtime) == target.endswith("-cuda")
    assert any("pytorch-native" in name for name in jars) == (target == "trainer")


def test_the_cuda_images_match_what_their_libraries_were_built_with(builder):
    major, minor = re.search(r"cuda:(\d+)\.(\d+)", images.stages()["cuda"][0][1]).groups()
    image = builder.build("trainer-cuda")
    assert image.variables["PYTORCH_FLAVOR"] == f"cu{major}{minor}"
    glue = zipfile.ZipFile(next(image.root.rglob("pytorch-jni-*.jar")))
    assert f"jnilib/linux-x86_64/cu{major}{minor}/libdjl_torch.so" in glue.namelist()
    runtime = zipfile.ZipFile(next(image.root.rglob("onnxruntime_gpu-*.jar")))
    with runtime.open("ai/onnxruntime/native/linux-x64/libonnxruntime_providers_cuda.so") as provider:
        assert f"libcudart.so.{major}".encode() in provider.read(16 << 20)


def test_another_maven_project_runs_a_bundle_through_the_library(builder, tmp_path):
    # One reactor stands in for `mvn install`, which would change the user's repository.
    sources = builder.build("build-cpu").path(".")
    shutil.copytree(product.CHECKOUT / "examples/library", tmp_path / "library")
    modules = "".join(f"<module>{os.path.relpath(path, tmp_path)}</module>" for path in (sources, tmp_path / "library"))
    (tmp_path / "pom.xml").write_text(
        "<project><modelVersion>4.0.0</modelVersion><groupId>test</groupId><artifactId>all</artifactId>"
        f"<version>1</version><packaging>pom</packaging><modules>{modules}</modules></project>"
    )
    maven = ["mvn", "-B", "-q", "-Dquick", "-DskipTests", "-pl", "library", "-am", "package"]
    subprocess.run(maven, cwd=tmp_path, env=os.environ | builder.build("source").variables, check=True)
    picture(1).save(tmp_path / "a.png")
    picture(1).save(tmp_path / "same.jpg", quality=95)
    picture(2).save(tmp_path / "other.png")
    java = ["java", "-cp", "library/target/photos-1.jar:library/target/dependency/*", "com.example.photos.Nearest"]
    files = ["a.png", "same.jpg", "pom.xml", "other.png"]
    result = subprocess.run([*java, product.STARTER, *files], cwd=tmp_path, capture_output=True, text=True, check=True)
    same, other = (float(line.split()[0]) for line in result.stdout.splitlines())
    assert same > 0.99 > other
    assert result.stderr.startswith("pom.xml: the content is not an image")
