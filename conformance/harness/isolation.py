"""What a container gives a process, from Linux namespaces alone. It needs root."""

import ctypes
import os
import shlex
import subprocess
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

CLONE_NEWNET = 0x40000000
SYSTEM = ("usr", "bin", "sbin", "lib", "lib64", "dev", "proc", "sys", "etc/alternatives", "etc/openmpi")


@contextmanager
def private_network() -> Iterator[None]:
    """Gives this thread, and the threads and processes that it starts, a network with nothing but a loopback."""
    libc = ctypes.CDLL(None, use_errno=True)
    with open("/proc/thread-self/ns/net") as outer:
        if libc.unshare(CLONE_NEWNET) != 0:
            raise OSError(ctypes.get_errno(), "no network namespace can be made")
        try:
            subprocess.run(["ip", "link", "set", "lo", "up"], check=True)
            yield
        finally:
            libc.setns(outer.fileno(), CLONE_NEWNET)


def switch() -> str:
    """Gives a private network a bridge for its hosts, and returns its own address there."""
    steps = "link add switch type bridge\naddress add 10.0.0.1/24 dev switch\nlink set switch up\n"
    subprocess.run(["ip", "-batch", "-"], input=steps, text=True, check=True)
    return "10.0.0.1"


@contextmanager
def host(address: str, command: Sequence[str]) -> Iterator[None]:
    """Runs a command with a name and an address of its own, plugged into the private network's switch."""
    name = "host" + address.rsplit(".", 1)[1]
    script = f"""echo; read plugged; hostname {name}; ip address add {address}/24 dev eth0
        ip link set eth0 up; ip link set lo up; exec "$@" """
    start = ["unshare", "--net", "--uts", "sh", "-ec", script, "sh", *command]
    with subprocess.Popen(start, stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0) as process:
        try:
            assert process.stdin and process.stdout
            process.stdout.readline()
            cable = f"link add {name} up master switch type veth peer name eth0 netns {process.pid}"
            subprocess.run(["ip", *cable.split()], check=True)
            process.stdin.write(b"\n")
            yield
        finally:
            process.terminate()


@dataclass(frozen=True)
class Mount:
    source: Path
    target: str
    writable: bool = False


def confined(
    root: Path, mounts: Sequence[Mount], user: str, folder: str, variables: Mapping[str, str], command: Sequence[str]
) -> list[str]:
    """The command line that runs a command in `root`, read-only. This machine's programs stand in for a base image."""
    java = Path(os.environ.get("JAVA_HOME") or Path(subprocess.getoutput("command -v java")).resolve().parents[1])
    system = [Path("/", name) for name in SYSTEM] + list(Path("/etc").glob("java*"))
    lines = ["set -e", f"mount --bind {root} {root}"]
    for mount in [*(Mount(path, str(path)) for path in system if path.exists()), Mount(java, "/jre"), *mounts]:
        target = root / mount.target.lstrip("/")
        target.mkdir(parents=True, exist_ok=True)
        lines.append(shlex.join(["mount", "--rbind", str(mount.source), str(target)]))
        if not mount.writable:
            lines.append(shlex.join(["mount", "-o", "remount,bind,ro", str(target)]))
    settings = [f"{name}={value}" for name, value in {**variables, "PATH": "/jre/bin:/usr/bin:/bin"}.items()]
    enter = ["chroot", f"--userspec={user}", "--groups=", str(root), "env", "-i", "-C", folder, *settings, *command]
    lines += [f"mount -o remount,bind,ro {root}", "exec " + shlex.join(enter)]
    return ["unshare", "--mount", "sh", "-c", "\n".join(lines)]
