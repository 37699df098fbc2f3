"""The archive that `mvn package` has made, in a newcomer's hands: the README's commands, and the usual mistakes."""

import json
import os
import re
import shutil
import subprocess
import zipfile

import pytest
from PIL import Image

from harness import manual, product
from harness.isolation import private_network
from harness.newcomer import newcomer

pytestmark = pytest.mark.skipif(os.geteuid() != 0, reason="becoming another user needs root")

# CI itself is the test of the commands that build.
NOT_IN_AN_ARCHIVE = re.compile(r"(git|cd|mvn|unzip|docker|kubectl|\.ci/run)\b")
SHORTENED = {r"--minutes [\d.]+": "--minutes 0.02", r"facebook/[\w-]+": "models/starter-photos"}


@pytest.fixture(scope="module")
def user():
    archives = list(product.CHECKOUT.glob("dist/target/jepa4j-*-linux-x86_64.zip"))
    assert len(archives) == 1, "Run `mvn -Dquick -DskipTests package` first."
    # In a network of its own, port 8080 is free, and nothing can be downloaded.
    with private_network(), newcomer(product.BRIEF_JVM) as user:
        # Unpacked by root, as into /opt. The user may add files beside the launcher, and change none.
        subprocess.run(["unzip", "-q", archives[0], "-d", user.home / "opt"], check=True)
        (user.folder,) = (user.home / "opt").iterdir()
        shutil.chown(user.folder, user.home.stat().st_uid)
        user.bring_data()
        Image.new("RGB", (4000, 4000)).save(user.folder / "big.png")
        yield user


def mistake(user, line):
    result = user.attempt(line)
    said = [line for line in result.stderr.splitlines() if "JDK_JAVA_OPTIONS" not in line]
    assert result.returncode == 2 and "Exception" not in result.stderr, result.stderr
    return said[-1]


def test_it_holds_the_very_libraries_that_the_trainer_names(user):
    manifest = zipfile.ZipFile(user.folder / "trainer/jepa4j-trainer.jar").read("META-INF/MANIFEST.MF").decode()
    named = re.search(r"Class-Path: (.*)", manifest.replace("\r\n ", ""))[1].split()
    assert set(named) == {f"lib/{jar.name}" for jar in (user.folder / "trainer/lib").iterdir()}


def test_the_readmes_commands_work_in_their_order(user):
    lines = [line for line in manual.pages()[0].shell() if not NOT_IN_AN_ARCHIVE.match(line)]
    assert {"serve", "pretrain", "fit"} <= {call[0] for line in lines for call in manual.calls(line)}
    for line in lines:
        for pattern, replacement in SHORTENED.items():
            line = re.sub(pattern, replacement, line)
        user.run(line + (" --minutes 0.02" if " fit " in line and "--minutes" not in line else ""))

    ask = "curl --data-binary @docs/example.png http://127.0.0.1:8080"
    assert len(json.loads(user.run(f"{ask}/embed"))[0]) > 1
    assert json.loads(user.run(f"{ask}/segment"))[0]["area"] > 0
    assert "another --port" in mistake(user, "./jepa4j serve")


def test_a_link_to_the_launcher_tells_the_version_from_any_folder(user):
    version = user.run('ln -s "$PWD/jepa4j" ~/linked && cd / && ~/linked --version')
    assert version.splitlines()[0] == user.folder.name.replace("-", " ", 1)
    assert "${" not in version and version == user.run("./jepa4j serve --version")


def test_no_command_and_help_show_the_help(user):
    assert "Commands:" in user.run("./jepa4j")
    assert "--max-inputs" in user.run("./jepa4j help serve")


def test_tab_completes_the_commands_and_options_of_both_jars(user):
    user.run("./jepa4j completion > ~/completion")

    def tab(typed):
        words = f"COMP_WORDS=({typed}); COMP_LINE='{typed}'; COMP_CWORD={len(typed.split()) - 1}"
        return user.run(f'source ~/completion; {words}; _complete_jepa4j; echo "${{COMPREPLY[@]}}"').split()

    assert tab("jepa4j ser") == ["serve"]
    assert tab("jepa4j pretrain --res") == ["--resume"]
    assert tab("jepa4j serve --port 1 --tls") == ["--tls-cert", "--tls-key"]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("./jepa4j sevre", "Did you mean serve?"),
        ("./jepa4j pretrain --data photos --out run --minuts 1", "Did you mean --minutes?"),
        ("./jepa4j pretrain --data fotos --out run", "fotos: no such"),
        ("./jepa4j embed --model docs/example.png photos --out out.npy", "docs/example.png"),
        ("./jepa4j train --data photos", "Give one of serve, pretrain,"),
        ("./jepa4j serve models/starter-photos", "follows no option"),
        ("./jepa4j pretrain --data photos --out run --minutes 0,5", "a number such as 0.5"),
        ("JEPA4J_PORT=http ./jepa4j serve", "Check the JEPA4J_* variables"),
        ("JAVA_OPTS=-Xmx32m ./jepa4j embed --model models/starter-photos big.png --out out.npy", "JAVA_OPTS=-Xmx"),
        ("JAVA_HOME=/nowhere ./jepa4j --help", "Install Java 17"),
        ("cp jepa4j ~/copied && ~/copied --help", "link to it"),
    ],
)
def test_a_mistake_is_told_with_its_remedy(user, line, words):
    assert words in mistake(user, line)
