# SPDX-License-Identifier: GPL-2.0-or-later
"""The lab: a QEMU guest that runs the module, and the test runner."""

from pathlib import Path

TOP = Path(__file__).resolve().parents[2]
