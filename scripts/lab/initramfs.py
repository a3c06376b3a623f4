# SPDX-License-Identifier: GPL-2.0-or-later
"""The guest's root file system.

The guest sees the host through 9p, but on the counted clock a wait for the
host looks like idle time and can last seconds. So everything that a test
touches once it is under way travels in the initramfs: common programs in
/bin, their libraries in /lib, common modules, and the test scripts. /usr is
the host's, and serves whatever else a command asks for.
"""

import os
import re
import shutil
import stat
import subprocess
from pathlib import Path
from typing import BinaryIO, Iterable

from . import TOP

HOST_PATH = "/usr/sbin:/usr/bin:/sbin:/bin"
PROGRAMS = """
    awk base64 basename bash bridge cat chmod chrt cmp comm cp cut date dd diff
    dirname dmesg env ethtool expr false find flock gojq grep head id insmod ip
    kill ln ls lsmod mkdir mkfifo mktemp modprobe mount mv nft nice nproc nsenter
    nstat od paste ping readlink realpath rm rmdir rmmod sed seq setpriv setsid
    sh sleep smcrouted sort ss stat stdbuf sysctl tac tail taskset tc tcpdump tee
    timeout touch tr true umount uname uniq unshare wc xargs
""".split()
ETC = """
    ethertypes group hosts iproute2 ld.so.cache passwd protocols services
""".split()
PAM_MODULES = "/lib/x86_64-linux-gnu/security"
CHECKOUT = ["selftests/netns", "selftests/bench", "docs/examples"]


class Archive:
    """Writes a cpio archive in the format that the kernel unpacks."""

    def __init__(self, out: BinaryIO) -> None:
        self.out = out
        self.names = {"/"}

    def _record(self, name: str, mode: int, data: bytes) -> None:
        path = os.fsencode(name) + b"\0"
        fields = (len(self.names), mode, 0, 0, 1, 0, len(data), 0, 0, 0, 0,
                  len(path), 0)
        header = b"070701" + b"".join(b"%08x" % field for field in fields)
        for part in header + path, data:
            self.out.write(part)
            self.out.write(bytes(-len(part) % 4))

    def add(self, name: str, mode: int, data: bytes = b"") -> None:
        """Add an entry and its parents. The first entry of a name stays."""
        if name not in self.names:
            self.mkdir(os.path.dirname(name))
            self.names.add(name)
            self._record(name[1:], mode, data)

    def mkdir(self, name: str) -> None:
        self.add(name, stat.S_IFDIR | 0o755)

    def write(self, name: str, text: str) -> None:
        self.add(name, stat.S_IFREG | 0o644, os.fsencode(text))

    def symlink(self, name: str, target: str) -> None:
        self.add(name, stat.S_IFLNK | 0o777, os.fsencode(target))

    def copy(self, name: str, source: Path) -> None:
        if source.is_dir():
            self.mkdir(name)
            for child in source.iterdir():
                self.copy(f"{name}/{child.name}", child)
        elif source.is_file():
            self.add(name, source.stat().st_mode | 0o444, source.read_bytes())

    def finish(self) -> None:
        self._record("TRAILER!!!", 0, b"")


def libraries(programs: Iterable[Path]) -> set[str]:
    # ldd is a shell script that starts several processes for each program.
    found = set()
    for program in programs:
        listing = subprocess.run(
            ["/lib64/ld-linux-x86-64.so.2", "--list", program],
            capture_output=True, text=True, env={"LC_ALL": "C"}).stdout
        found.update(re.findall(r"(?:\t|=> )(/\S+) \(0x", listing))
    return found


def add_programs(archive: Archive) -> None:
    wanted = {path.name: path for folder in ("bin", "tools")
              for path in (TOP / "build" / folder).glob("*")}
    for name in PROGRAMS + ["busybox"]:
        path = shutil.which(name, path=HOST_PATH)
        if path:
            wanted.setdefault(name, Path(path))

    copied: dict[Path, str] = {}
    for name, program in wanted.items():
        first = copied.setdefault(program.resolve(), name)
        if first == name:
            archive.copy(f"/bin/{name}", program)
        else:
            archive.symlink(f"/bin/{name}", first)
    archive.symlink("/sbin", "bin")
    for library in libraries(copied):
        archive.copy(library.removeprefix("/usr"), Path(library))


def add_etc(archive: Archive) -> None:
    archive.write("/etc/nsswitch.conf", "".join(
        f"{database}: files\n" for database in
        ("passwd", "group", "hosts", "protocols", "services")))
    for name in ETC:
        archive.copy(f"/etc/{name}", Path("/etc", name))
    for name in "alternatives", "bird", "frr", "pam.d", "python3", "wireshark":
        archive.symlink(f"/etc/{name}", f"/host/etc/{name}")
    # vtysh needs PAM.
    archive.symlink(PAM_MODULES, f"/usr{PAM_MODULES}")


def add_modules(archive: Archive, kernel: Path) -> None:
    modules = next((kernel / "lib/modules").iterdir())
    inside = f"/lib/modules/{modules.name}"
    for name in ("preload", "modules.alias.bin", "modules.dep.bin",
                 "modules.builtin.bin", "modules.builtin.alias.bin",
                 "modules.softdep"):
        archive.copy(f"{inside}/{name}", modules / name)
    archive.symlink(f"{inside}/kernel", f"/host{modules.resolve()}/kernel")


def build(path: Path, kernel: Path, module: Path, settings: str) -> None:
    """Write the initramfs. `settings` is shell text for its init script."""
    with path.open("wb") as out:
        archive = Archive(out)
        archive.copy("/init", TOP / "scripts/lab/init")
        archive.write("/lab/settings", settings)
        archive.copy("/lab/mpls_protect.ko", module)
        for name in "dev host lab/checkout proc run sys tmp usr var/tmp".split():
            archive.mkdir(f"/{name}")
        archive.symlink("/var/run", "/run")
        for name in CHECKOUT:
            archive.copy(f"/lab/checkout/{name}", TOP / name)
        add_programs(archive)
        add_etc(archive)
        add_modules(archive, kernel)
        archive.finish()
