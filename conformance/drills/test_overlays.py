"""The overlays' pods, run as `tests/test_shipping.py` runs the base's."""

import shutil
import subprocess

from harness import pods
from harness.isolation import private_network
from harness.pictures import encode, folder_of, picture


def test_a_replica_is_ready_and_embeds_while_opensearch_is_away(builder, tmp_path):
    pod = pods.Pod(pods.kustomize("overlays/opensearch"), tmp_path)
    with pod.running(builder.build(pod.target), tmp_path / "log") as client:
        assert client.get(pod.url("readinessProbe")).ok
        client.headers["Authorization"] = f"Bearer {pods.KEY}"
        assert client.post("http://127.0.0.1:8080/embed", data=encode(picture(1))).ok
        assert client.get("http://127.0.0.1:8080/collections").status_code == 503


def test_the_job_leaves_a_bundle_on_the_model_volume(builder, tmp_path):
    folder_of(tmp_path / "jepa4j-dataset" / "photos", 8)
    pod = pods.Pod(pods.kustomize("overlays/training"), tmp_path)
    with private_network():
        subprocess.run(pod.command(builder.build(pod.target), MINUTES="0.02"), check=True)
    assert (tmp_path / "jepa4j-models/photos/model/encoder.onnx").exists()
    shutil.rmtree(tmp_path)


def test_the_gpu_overlay_stops_with_the_cause_where_there_is_no_gpu(builder, tmp_path):
    pod = pods.Pod(pods.kustomize("overlays/gpu"), tmp_path)
    with private_network():
        result = subprocess.run(pod.command(builder.build(pod.target)), capture_output=True, text=True, timeout=120)
    assert (result.returncode, "cuda:0 cannot be used" in result.stderr) == (2, True), result.stderr
