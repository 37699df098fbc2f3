"""The Dockerfile's Maven builds, for a CPU and for CUDA, and the library in another project's build."""

import os
import re
import shutil
import subprocess
import zipfile

import pytest

from harness import example, images, product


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
    jars = "library/target/photos-1.jar:library/target/dependency/*"
    example.check(["java", "-cp", jars, "com.example.photos.Nearest"], tmp_path)
