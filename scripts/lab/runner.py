# SPDX-License-Identifier: GPL-2.0-or-later
"""Run the unit tests, the simulation, the kselftests and the demo's test.

Every test prints TAP. A skip, a missing plan, a bad exit status and a guest
that reports trouble each count as a failure. Logs go to build/test-logs/.
A test with a "needs: PATH" or "needs: commit HASH" comment is left out, with a
notice, where that does not exist.
"""

import argparse
import math
import os
import re
import shlex
import shutil
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path

from . import TOP, debian, vm

LOGS = TOP / "build/test-logs"
SIM_CAPTURE = LOGS / "sim.records"
# The newest kernel is left to "make test-suite", beside the programs of its time.
USUAL_KERNELS = ["6.1", "6.12", "rt"]
STOCK_KERNELS = [*USUAL_KERNELS, "newest"]
MAIN_KERNEL = "6.12"
HOST_TIMEOUT = 1800
# Few enough that the jobs end together, and enough to be worth a boot.
TESTS_PER_GUEST = 4
# Where other jobs follow and fill the gap, fewer boots are the greater gain.
TESTS_PER_EARLY_GUEST = 9
# One case of this program takes a third of the time of them all.
LONGEST_PROGRAM = "forest_test"
LINES_SHOWN = 60

# Runs its arguments in turn, each between two marks.
GUEST_LOOP = """
for test; do
    echo "@@ begin $test"
    "$test" 2>&1
    printf '\\n@@ end %s\\n' $?
done
"""


@dataclass
class Verdict:
    passed: int = 0
    failures: list[str] = field(default_factory=list)


def judge(lines: list[str], status: int | None) -> Verdict:
    """Read one program's TAP. `status` is None if it never ended."""
    verdict = Verdict()
    planned = None
    results = 0
    for line in lines:
        skipped = re.search(r"#\s*(SKIP|TODO)", line, re.IGNORECASE)
        if plan := re.match(r"1\.\.(\d+)", line):
            planned = int(plan[1])
            if skipped:
                return Verdict(0, [line])
        elif re.match(r"(not )?ok\b", line):
            results += 1
            if skipped or line.startswith("not"):
                verdict.failures.append(line)
            else:
                verdict.passed += 1
    if status is None:
        verdict.failures.append("it did not finish")
    elif not results or planned != results:
        verdict.failures.append(
            f"{results} results, but the plan was {planned or 'missing'}")
    elif status and not verdict.failures:
        verdict.failures.append(f"exit status {status}")
    return verdict


class Report:
    """Prints each verdict as it comes, and adds them up."""

    def __init__(self) -> None:
        self.lock = threading.Lock()
        self.total = Verdict()

    def add(self, name: str, lines: list[str], verdict: Verdict,
            seconds: float) -> None:
        log = LOGS / (re.sub(r"[^\w.-]+", "-", name) + ".log")
        log.write_text("".join(f"{line}\n" for line in lines))
        with self.lock:
            self.total.passed += verdict.passed
            self.total.failures += [f"{name}: {failure}"
                                    for failure in verdict.failures]
            print(f"{'FAIL' if verdict.failures else 'ok':4}  {name:36}"
                  f"{verdict.passed:5} passed {seconds:6.1f} s")
            if verdict.failures:
                details = [line for line in lines if not line.startswith("ok")]
                for line in details[-LINES_SHOWN:]:
                    print(f"      {line}")
                print(f"      (all of it is in {log.relative_to(TOP)})")
            sys.stdout.flush()

    def finish(self) -> int:
        print()
        for failure in self.total.failures:
            print(f"failed: {failure}")
        print(f"{self.total.passed} passed, {len(self.total.failures)} failed")
        return 1 if self.total.failures else 0


def run_on_host(report: Report, program: Path, *arguments: Path) -> None:
    start = time.monotonic()
    status = None
    try:
        done = subprocess.run(
            [program, *arguments], cwd=TOP, stdin=subprocess.DEVNULL,
            timeout=HOST_TIMEOUT, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
        output, status = done.stdout, done.returncode
    except subprocess.TimeoutExpired as expired:
        output = expired.stdout or b""
    except OSError as error:
        output = str(error).encode()
    lines = output.decode(errors="replace").splitlines()
    report.add(program.name, lines, judge(lines, status),
               time.monotonic() - start)


def run_in_guest(report: Report, kernel: str, options: str,
                 tests: list[Path]) -> None:
    """Run several kselftests on one boot."""
    waiting = [f"{test.name} on {kernel} {options}".strip() for test in tests]
    lines: list[str] = []
    start = time.monotonic()
    with subprocess.Popen(
            [str(TOP / "scripts/vm"), "--no-build", "--kernel", kernel,
             "--timeout", "14400" if kernel == "debug" else "3600",
             *shlex.split(options), "--", "env", f"RSVP_RECORDS={LOGS}",
             "sh", "-c", GUEST_LOOP, "sh",
             *(str(test.relative_to(TOP)) for test in tests)],
            stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True,
            errors="replace") as guest:
        for line in guest.stdout or ():
            if line.startswith("@@ begin "):
                lines, start = [], time.monotonic()
            elif end := re.fullmatch(r"@@ end (\d+)\n", line):
                report.add(waiting.pop(0), lines, judge(lines, int(end[1])),
                           time.monotonic() - start)
                lines = []
            elif line.strip():
                lines.append(line.rstrip())
    if guest.returncode:
        report.add(f"the guest of {tests[0].name} on {kernel} {options}".strip(), lines,
                   Verdict(0, [lines[-1] if lines else "it failed"]), 0)
    for name in waiting:
        report.add(name, [], judge([], None), 0)


def boots(tests: list[Path]) -> dict[str, list[Path]]:
    """Group the kselftests by the options in their "# vm:" lines."""
    groups: dict[str, list[Path]] = {}
    for test in tests:
        wanted = re.findall(r"^# vm:(.*)", test.read_text(), re.MULTILINE)
        for options in wanted or [""]:
            groups.setdefault(options.strip(), []).append(test)
    return groups


def deal(tests: list[Path], jobs: int, most: int) -> list[list[Path]]:
    """Share the tests out among guests, and give each job as many if they suffice."""
    jobs = max(jobs, 1)
    guests = min(len(tests), jobs * math.ceil(len(tests) / most / jobs))
    return [tests[first::guests] for first in range(guests)]


def meant_for(kernel: str, tests: list[Path]) -> list[Path]:
    """Without a "# kernels:" line, the agent's tests run once and the others everywhere."""
    chosen = []
    for test in tests:
        line = re.search(r"^# kernels:(.*)", test.read_text(), re.MULTILINE)
        usual = [MAIN_KERNEL] if test.name.startswith("rsvp_") else STOCK_KERNELS
        named = line[1].split() if line else usual
        if not named or not set(named) <= set(STOCK_KERNELS):
            sys.exit(f"scripts/test: {test.name} must name kernels among {STOCK_KERNELS}")
        if kernel in named or kernel not in STOCK_KERNELS:
            chosen.append(test)
    return chosen


def exists(need: str) -> bool:
    if not need.startswith("commit "):
        return (TOP / need).exists()
    return not subprocess.run(["git", "-C", TOP, "cat-file", "-e", need.split()[1]],
                              stderr=subprocess.DEVNULL).returncode


def can_run(test: Path) -> bool:
    """Look for what its "needs:" lines name, and say so if it is missing."""
    for need in re.findall(r"^(?:#|/\*) needs: ((?:commit )?\S+)", test.read_text(),
                           re.MULTILINE):
        if not exists(need):
            print(f"left out: {test.name}, since there is no {need}", flush=True)
            return False
    return True


def expected_records(plan: dict[str, list[Path]], programs: list[Path]) -> list[Path]:
    """The files in which these tests should have left the RSVP that they sent."""
    records = [LOGS / f"{test.name}-{kernel}.records" for kernel, tests in plan.items()
               for test in tests if test.name.startswith("rsvp_")]
    if any((TOP / f"selftests/sim/{program.name}.c").exists() for program in programs):
        records.append(SIM_CAPTURE)
    return sorted({*records, *LOGS.glob("*.records")})


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="scripts/test", description=__doc__)
    add = parser.add_argument
    debian.add_option(parser)
    add_part = parser.add_mutually_exclusive_group().add_argument
    add_part("--kernel", choices=vm.KERNELS, action="append",
             help="run only tests that need a guest, on this kernel: those that are "
             "named, or else the kselftests meant for it; may be repeated")
    add_part("--no-guest", action="store_true",
             help="run only the unit tests, the simulation and the fuzz replays")
    add("--jobs", type=int, choices=range(1, 65), default=2, metavar="N",
        help="guests and programs at a time; default 2")
    add("names", nargs="*", metavar="NAME",
        help="run only the tests whose file names contain one of these")
    return parser.parse_args()


def main() -> int:
    args = parse_arguments()
    debian.enter(args.suite, "check" if args.no_guest else "test")

    def chosen(pattern: str) -> list[Path]:
        return [path for path in sorted(TOP.glob(pattern))
                if any(name in path.name for name in args.names or [""])
                and can_run(path)]

    kselftests = [] if args.no_guest else chosen("selftests/netns/*.sh")
    insists = bool(args.kernel and args.names)
    plan = {kernel: tests for kernel in args.kernel or USUAL_KERNELS
            if (tests := kselftests if insists else meant_for(kernel, kselftests))}
    with_scripts = insists or not (args.kernel or args.no_guest)
    scripts = chosen("selftests/*.sh") if with_scripts else []
    scripts_kernel = os.environ["TEST_KERNEL"] = (args.kernel or [MAIN_KERNEL])[0]
    programs = [] if args.kernel else [
        TOP / "build/test" / source.stem
        for source in chosen("selftests/*/*_test.c") + chosen("selftests/fuzz/*_fuzz.c")]
    programs.sort(key=lambda program: program.name != LONGEST_PROGRAM)
    if not (plan or scripts or programs):
        sys.exit(f"scripts/test: no test to run matches {' or '.join(args.names)}")
    targets = [str(program.relative_to(TOP)) for program in programs]
    if not args.no_guest:
        targets.append("tools")
    if not vm.build({*plan, *([scripts_kernel] if scripts else [])}, targets):
        return 1

    shutil.rmtree(LOGS, ignore_errors=True)
    LOGS.mkdir(parents=True)
    report = Report()
    if not args.no_guest:
        os.environ["SIM_CAPTURE"] = str(SIM_CAPTURE)
    most = TESTS_PER_EARLY_GUEST if scripts or programs else TESTS_PER_GUEST
    # The long jobs go first, so that the short ones fill the gaps: guests with
    # options of their own, other guests, scripts, and then programs.
    with ThreadPoolExecutor(args.jobs) as pool:
        jobs = [pool.submit(run_in_guest, report, kernel, options, share)
                for options, group in sorted(boots(kselftests).items(), reverse=True)
                for kernel, tests in plan.items()
                for share in deal([test for test in group if test in tests],
                                  args.jobs // len(plan), most)]
        jobs += [pool.submit(run_on_host, report, program)
                 for program in scripts + programs]
        try:
            for job in jobs:
                job.result()
        finally:
            pool.shutdown(cancel_futures=True)
    if not args.no_guest and (records := expected_records(plan, programs)):
        run_on_host(report, TOP / "selftests/sim/well_formed.sh", *records)
    return report.finish()
