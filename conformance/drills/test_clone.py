"""A fresh clone and an empty Maven repository, in a newcomer's hands. It downloads every library."""

import json
import shlex
import shutil
import subprocess
from pathlib import Path

from harness.isolation import private_network
from harness.newcomer import newcomer
from harness.product import CHECKOUT


def test_a_clone_pretrains_fits_and_serves():
    with newcomer() as user:
        origin = user.home / "origin.git"
        subprocess.run(["git", "clone", "--quiet", "--bare", "--no-local", CHECKOUT, origin], check=True)
        subprocess.run(["chown", "-R", f"--reference={user.home}", origin], check=True)
        user.variables |= {"PATH": f"{Path(shutil.which('mvn')).parent}:{user.variables['PATH']}"}
        user.run(f"git clone {shlex.quote(origin.as_uri())} 'my clone'")
        user.folder /= "my clone"
        user.bring_data()
        user.run("./jepa4j pretrain --data photos --out runs/photos --minutes 0.05")
        user.run("./jepa4j fit segment --model runs/photos --train scans --out scanner --minutes 0.05")
        user.run("./jepa4j serve --help")  # Builds, while there is a network.
        with private_network():
            user.run("./jepa4j serve --model scanner")
            ask = "curl --data-binary @docs/example.png http://127.0.0.1:8080"
            assert len(json.loads(user.run(f"{ask}/embed"))[0]) > 1
            assert json.loads(user.run(f"{ask}/segment"))[0]["area"] > 0
