"""`--out` on a mount point, as a container's volume is."""

import subprocess

import pytest

from harness import product


@pytest.mark.parametrize("kind", ["tmpfs", "bind"])
def test_a_bundle_is_written_and_replaced_on_a_mount_point(tmp_path, kind):
    volume, backing = tmp_path / "volume", tmp_path / "backing"
    for folder in (volume, backing):
        folder.mkdir()
    source = ["-t", "tmpfs", "tmpfs"] if kind == "tmpfs" else ["--bind", backing]
    mount = subprocess.run(["mount", *source, volume], capture_output=True, text=True)
    if mount.returncode != 0:
        pytest.skip(f"a volume cannot be mounted: {mount.stderr}")
    try:
        (volume / "lost+found").mkdir()
        for starter in ("starter-photos", "starter-text"):
            product.run("export", starter, "--out", volume, **product.BRIEF)
            names = {file.name for file in product.STARTER.with_name(starter).iterdir()}
            assert {file.name for file in volume.iterdir()} == names | {"lost+found"}
        assert {file.name for file in tmp_path.iterdir()} == {"volume", "backing"}
    finally:
        subprocess.run(["umount", volume], check=True)
