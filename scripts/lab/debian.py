# SPDX-License-Identifier: GPL-2.0-or-later
"""The --suite option, by which a program starts again under scripts/debian."""

import argparse
import os
import sys

from . import TOP

SUITES = ("bookworm", "trixie", "sid")


def add_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--suite", choices=SUITES,
        help="the Debian whose compiler, QEMU and programs are used, FRR among them; "
        "default this system's, or on another system trixie")


def enter(suite: str | None, job: str) -> None:
    """Return only in a process that runs on that suite, with the job's packages."""
    here = os.environ.get("LAB_SUITE")
    if here and suite in (None, here):
        return
    script = str(TOP / "scripts/debian")
    os.execv(script, [script, *(["--suite", suite] if suite else []), job,
                      os.path.abspath(sys.argv[0]), *sys.argv[1:]])
