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
SYSTEM = ("usr", "bin", "sbin", "lib", "lib64", "dev", "proc", "sys")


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
