# SPDX-License-Identifier: GPL-2.0-or-later
"""Run a command in a QEMU guest that has the module loaded.

Exits with the command's status, or with 125 if the guest itself failed: a
kernel warning or leak, a hang, no verdict, or a module that would not unload.
"""

import argparse
import contextlib
import ctypes
import fcntl
import os
import re
import selectors
import shlex
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Collection, Iterable, Iterator

from . import TOP, debian, initramfs

KERNELS = ("6.1", "6.12", "rt", "newest", "debug")
GUEST_FAILED = 125
BOOT_ATTEMPTS = 3
PR_SET_PDEATHSIG = 1
QEMU = "qemu-system-x86_64"
# Before this version, a CPU with a thread of its own can keep its translation
# of code that another CPU patches. If it caught the breakpoint that guards the
# patching of a static key, it traps there for ever. So the CPUs take turns.
SAFE_THREADS_SINCE = (8, 1)
# Before this version, a CPU on the counted clock keeps its turn until it pauses
# or halts. Linux 6.1 does neither while it waits for a second CPU to start.
FAIR_TURNS_SINCE = (8, 1)

# norandmaps: the emulator translates a program anew at each address it runs at.
COMMAND_LINE = """
    console=ttyS0 loglevel=5 printk.devkmsg=on panic=-1 oops=panic reboot=t
    nokaslr mitigations=off no_timer_check tsc=reliable cryptomgr.notests
    audit=0 lsm=capability nowatchdog 8250.nr_uarts=4 acpi=noirq norandmaps
""".split()

# Slow parts of the stock kernels' boot that no test needs.
SKIPPED_INITCALLS = """
    jent_mod_init init_encrypted load_system_certificate_list trace_eval_init
    ftrace_check_for_weak_functions bpf_tcp_ca_kfunc_init
    bpf_dummy_struct_ops_init crypto_kdf108_init init_blk_tracer
""".split()

KERNEL_TROUBLE = re.compile(
    r"WARNING:|BUG:|kernel BUG|Oops|Kernel panic|UBSAN:|INFO: |Call Trace:|"
    r"unregister_netdevice: waiting|unreferenced object|memory leaks|"
    r"kmemleak: .*disabled|Out of memory|Dead loop|"
    # Injected failures also hit the reference tracker's own allocations.
    r"ref_tracker:(?! memory allocation failure)")


class GuestError(Exception):
    """The guest failed, whatever became of the command."""


class BootError(GuestError):
    """The guest stopped or hung before it had run anything of ours."""


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="scripts/vm", description=__doc__)
    add = parser.add_argument
    add("--kernel", choices=KERNELS, default="6.12", help="default 6.12")
    debian.add_option(parser)
    add("--append", action="append", default=[], metavar="WORD",
        help="add this to the kernel's command line")
    add("--clock", choices=("counted", "real"), default="counted",
        help="counted (the default): an instruction takes a nanosecond, and "
        "idle time is skipped")
    add("--cpus", type=int, choices=range(1, 9), default=1, metavar="N",
        help="default 1")
    add("--memory", type=int, default=2048, metavar="MB", help="default 2048")
    add("--timeout", type=float, default=1800, metavar="SECONDS",
        help="host time allowed after the boot; default 1800")
    add("--boot-timeout", type=float, default=180, metavar="SECONDS",
        help="host time allowed for each attempt to boot; default 180")
    add("--console", type=Path, metavar="FILE",
        help="keep the kernel's console output")
    add("--terminal", action="store_true",
        help="connect this terminal to the guest's /dev/ttyS3")
    add("--stepper", action="store_true",
        help="let the guest have its kernel single-stepped; see scripts/lab/stepper.py")
    add("--no-build", action="store_true", help="use build/ as it is")
    add("command", nargs="+", metavar="COMMAND")
    args = parser.parse_args()
    debian.enter(args.suite, "test" if args.suite else "lab")
    if (args.kernel == "6.1" and args.clock == "counted" and args.cpus > 1
            and qemu_version() < FAIR_TURNS_SINCE):
        parser.error("this QEMU cannot boot Linux 6.1 with several CPUs on the counted "
                     "clock; use --clock real or --kernel 6.12")
    return args


def build(kernels: Collection[str], targets: Iterable[str] = ()) -> bool:
    """Bring up to date what guests on these kernels need, and `targets`."""
    for_guests = ["programs", "tools", *(f"kmod-{kernel}" for kernel in kernels)]
    (TOP / "build").mkdir(exist_ok=True)
    # An outer make's job server is out of reach; its variables are exported.
    env = {name: value for name, value in os.environ.items()
           if name not in ("MAKEFLAGS", "MAKELEVEL")}
    with (TOP / "build/.vm.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        return subprocess.run(
            ["make", "-s", f"-j{os.cpu_count()}", *(for_guests if kernels else []), *targets],
            cwd=TOP, env=env, stdout=sys.stderr).returncode == 0


def guest_settings(args: argparse.Namespace, module: Path, stepper_folder: str) -> str:
    depends = b"".join(re.findall(rb"\0depends=([\w,-]*)", module.read_bytes()))
    return f"""
        top={shlex.quote(str(TOP))}
        kernel={args.kernel}
        depends='{depends.decode().replace(",", " ")}'
        export MPLS_PROTECT_KO=/lab/mpls_protect.ko
        export LAB_KERNEL={args.kernel} LAB_CLOCK={args.clock}
        export LAB_STEPPER={shlex.quote(stepper_folder)}
        set -- {shlex.join(args.command)}
    """


def kernel_command_line(args: argparse.Namespace) -> str:
    words = COMMAND_LINE + ["initcall_blacklist=" + ",".join(SKIPPED_INITCALLS)]
    # Calibrating the APIC timer is a busy wait that takes half of a counted
    # boot. The HPET needs none, but can serve only one CPU.
    if args.clock == "counted" and args.cpus == 1:
        words.append("noapictimer")
    return " ".join(words + args.append)


def qemu_version() -> tuple[int, ...]:
    banner = subprocess.check_output([QEMU, "--version"], text=True)
    return tuple(int(part) for part in re.findall(r"\d+", banner)[:2])


def accelerator(clock: str) -> list[str]:
    # With cmpxchg16b, a guest of QEMU 7.2 can die with corrupt flags.
    emulated = ["-cpu", "qemu64,+rdrand,-cx16"]
    if clock == "counted":
        return ["-accel", "tcg", "-icount", "shift=0,sleep=off", *emulated]
    # /dev/kvm can open on a CPU that cannot virtualise, and then hang.
    if (re.search(r"\b(vmx|svm)\b", Path("/proc/cpuinfo").read_text())
            and os.access("/dev/kvm", os.R_OK | os.W_OK)):
        return ["-accel", "kvm", "-cpu", "host"]
    threads = "multi" if qemu_version() >= SAFE_THREADS_SINCE else "single"
    return ["-accel", f"tcg,thread={threads}", *emulated]


def share(tag: str, path: Path, options: str = "") -> list[str]:
    escaped = str(path).replace(",", ",,")
    return ["-virtfs", f"local,path={escaped},mount_tag={tag},"
            f"security_model=none,multidevs=remap{options}"]


def gdb_socket(initrd: Path) -> Path:
    return initrd.with_name("gdb")


def qemu_command(args: argparse.Namespace, kernel: Path, initrd: Path,
                 ports: list[int]) -> list[str]:
    command = [
        QEMU, "-nodefaults", "-no-user-config", "-no-reboot",
        "-display", "none", "-nic", "none", *accelerator(args.clock),
        "-smp", str(args.cpus), "-m", str(args.memory),
        "-kernel", str(kernel / "vmlinux"), "-initrd", str(initrd),
        "-append", kernel_command_line(args),
        *share("host", Path("/"), ",readonly=on"),
        *share("build", TOP / "build")]
    for index, (fd, irq) in enumerate(zip(ports, (4, 3, 7))):
        command += ["-chardev", f"file,id=tty{index},path=/dev/fd/{fd}",
                    "-device",
                    f"isa-serial,chardev=tty{index},index={index},irq={irq}"]
    if args.terminal:
        command += ["-chardev", "stdio,id=terminal,signal=off",
                    "-device", "isa-serial,chardev=terminal,index=3,irq=6"]
    if args.stepper:
        escaped = str(gdb_socket(initrd)).replace(",", ",,")
        command += ["-chardev", f"socket,id=gdb,path={escaped},server=on,wait=off",
                    "-gdb", "chardev:gdb"]
    return command


def end_with_parent() -> None:
    ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, signal.SIGKILL)


@contextlib.contextmanager
def stepper(kernel: Path, socket: Path) -> Iterator[str]:
    """Keep gdb at the guest's service, and give the folder that they share."""
    with tempfile.TemporaryDirectory(prefix="stepper.", dir=TOP / "build") as folder:
        gdb = subprocess.Popen(
            ["gdb", "-batch-silent", "-nx", "-x", TOP / "scripts/lab/stepper.py"],
            env={**os.environ, "LAB_STEPPER": folder, "LAB_GDB_SOCKET": str(socket),
                 "LAB_VMLINUX": str(kernel / "vmlinux")},
            stdin=subprocess.DEVNULL, preexec_fn=end_with_parent)
        try:
            yield folder
        finally:
            gdb.kill()
            gdb.wait()


class Guest:
    """One boot."""

    def __init__(self, args: argparse.Namespace) -> None:
        self.args = args
        self.console = ""
        self.booted = False
        self.hung = False

    def run(self, kernel: Path, initrd: Path) -> None:
        readers, writers = zip(*(os.pipe() for _ in range(3)))
        qemu = subprocess.Popen(
            qemu_command(self.args, kernel, initrd, list(writers)),
            stdin=None if self.args.terminal else subprocess.DEVNULL,
            pass_fds=writers, preexec_fn=end_with_parent)
        try:
            for fd in writers:
                os.close(fd)
            self.relay(*readers)
        finally:
            qemu.kill()
            qemu.wait()
            for fd in readers:
                os.close(fd)
            if self.args.console:
                self.args.console.write_text(self.console)

    def relay(self, console: int, stdout: int, stderr: int) -> None:
        """Copy the guest's output until it stops or its time is up."""
        ports = selectors.DefaultSelector()
        ports.register(console, selectors.EVENT_READ, None)
        ports.register(stdout, selectors.EVENT_READ, sys.stdout.buffer)
        ports.register(stderr, selectors.EVENT_READ, sys.stderr.buffer)
        deadline = time.monotonic() + self.args.boot_timeout
        while ports.get_map():
            if time.monotonic() > deadline:
                self.hung = True
                return
            for port, _ in ports.select(deadline - time.monotonic()):
                data = os.read(port.fd, 65536)
                if not data:
                    ports.unregister(port.fd)
                elif port.data:
                    port.data.write(data)
                    port.data.flush()
                else:
                    self.console += data.decode("ascii", "replace")
            if not self.booted and "lab: booted" in self.console:
                self.booted = True
                deadline = time.monotonic() + self.args.timeout
            # A port delivers a byte at a time; let some gather.
            time.sleep(0.005)

    def verdict(self) -> int:
        if not self.booted:
            raise BootError("the boot hung" if self.hung else "the boot failed")
        trouble = KERNEL_TROUBLE.search(self.console)
        if trouble:
            line = self.console[trouble.start():].splitlines()[0]
            raise GuestError(f"the kernel reported: {line}")
        failed = re.search(r"lab: failed (.*\S)", self.console)
        if failed:
            raise GuestError(f"'{failed[1]}' failed in the guest")
        if self.hung:
            raise GuestError(f"the guest hung: no verdict after "
                             f"{self.args.timeout:g} s")
        status = re.search(r"lab: exit (\d+)", self.console)
        if not status:
            raise GuestError("the guest stopped without a verdict")
        return int(status[1])


def run(args: argparse.Namespace, kernel: Path, initrd: Path) -> int:
    for _ in range(BOOT_ATTEMPTS):
        guest = Guest(args)
        guest.run(kernel, initrd)
        try:
            return guest.verdict()
        except GuestError as error:
            for line in guest.console.splitlines()[:400]:
                print(f"console: {line}", file=sys.stderr)
            print(f"scripts/vm: {error}", file=sys.stderr)
            if not isinstance(error, BootError):
                break
    return GUEST_FAILED


def main() -> int:
    args = parse_arguments()
    for number in signal.SIGINT, signal.SIGTERM, signal.SIGHUP:
        signal.signal(number, lambda caught, _: sys.exit(128 + caught))
    if not args.no_build and not build([args.kernel]):
        return GUEST_FAILED
    found = subprocess.run([TOP / "scripts/kernel", args.kernel],
                           stdout=subprocess.PIPE, text=True)
    if found.returncode:
        return GUEST_FAILED
    kernel = Path(found.stdout.strip())
    module = TOP / f"build/kmod-{args.kernel}/kmod/mpls_protect.ko"
    with tempfile.TemporaryDirectory(prefix="mpls-protect.") as scratch:
        initrd = Path(scratch, "initramfs")
        with (stepper(kernel, gdb_socket(initrd)) if args.stepper
              else contextlib.nullcontext("")) as folder:
            initramfs.build(initrd, kernel, module, guest_settings(args, module, folder))
            return run(args, kernel, initrd)
