# SPDX-License-Identifier: GPL-2.0-or-later
"""Single-step one call of a kernel function whenever the guest asks. gdb runs this.

The guest and this script share the folder $LAB_STEPPER:

  kallsyms  from the guest: its /proc/kallsyms
  request   from the guest: the function's name, and then any that are to run unseen
            once the module has been entered. It is removed when the next call is awaited.
  steps     for the guest: a line for each instruction of that call, with its function
            and any address that it writes. Pushes and calls do not count as writes.

The guest stands still during the steps, so it finds the file whole.
"""

import bisect
import functools
import os
import re
import time
from pathlib import Path
from typing import Iterator

import gdb

FOLDER = Path(os.environ["LAB_STEPPER"])
ADDRESS_MASK = 2**64 - 1

# In AT&T syntax an instruction writes its last operand, unless it is one of these.
ONLY_READS = re.compile(r"(cmp|test|bt|i?mul|i?div|push|call|jmp|nop)[bwlq]?|j.*|prefetch.*")
PREFIXES = re.compile(r"^((lock|rep\w*|notrack|data16|[cd]s)\s+)*")
LAST_IS_MEMORY = re.compile(
    r"(^|,)(%(?P<segment>.s):)?(?=[-(0])(?P<offset>-?0x\w+)?"
    r"(\((%(?P<base>\w+))?(,%(?P<index>\w+),(?P<scale>\d))?\))?$")


class Symbols:
    def __init__(self, kallsyms: str) -> None:
        self.table = sorted((int(line[1], 16), line[2]) for line in
                            re.finditer(r"^(\w+) [tTwW] (\S+)", kallsyms, re.MULTILINE))
        self.in_module = set(re.findall(r"(\S+)\t\[mpls_protect\]", kallsyms))

    def address(self, wanted: str) -> int:
        [found] = [address for address, name in self.table if name == wanted]
        return found

    def function(self, address: int) -> str:
        return self.table[bisect.bisect(self.table, (address + 1, "")) - 1][1]


def register(name: str) -> int:
    return int(gdb.newest_frame().read_register(name)) & ADDRESS_MASK


def written_address(text: str, next_address: int) -> int | None:
    mnemonic, operands, *_ = PREFIXES.sub("", text).split() + ["", ""]
    operand = LAST_IS_MEMORY.search(operands)
    if not operand or ONLY_READS.fullmatch(mnemonic):
        return None
    address = int(operand["offset"] or "0", 16)
    if operand["segment"] == "gs":
        address += register("gs_base")
    if base := operand["base"]:
        address += next_address if base == "rip" else register(base)
    if index := operand["index"]:
        address += register(index) * int(operand["scale"])
    return address & ADDRESS_MASK


@functools.cache
def disassemble(address: int) -> tuple[str, int]:
    """The instruction's text, and the address of the next."""
    [instruction] = gdb.newest_frame().architecture().disassemble(address)
    return str(instruction["asm"]), address + int(str(instruction["length"]))


def run_to(address: int) -> None:
    gdb.execute(f"thbreak *{address}")
    gdb.execute("continue")


def steps_of_call(symbols: Symbols, skipped: list[int]) -> Iterator[str]:
    return_slot = register("rsp")
    entered = False
    while register("rsp") <= return_slot:
        address = register("rip")
        function = symbols.function(address)
        entered = entered or function in symbols.in_module
        if entered and address in skipped:
            run_to(int(gdb.parse_and_eval("*(unsigned long *)$rsp")))
            continue
        written = written_address(*disassemble(address))
        yield function + (f" {written:x}\n" if written else "\n")
        gdb.execute("stepi")


def serve(request: Path, symbols: Symbols) -> None:
    gdb.execute(f"target remote {os.environ['LAB_GDB_SOCKET']}")
    entry, *skipped = map(symbols.address, request.read_text().split())
    request.unlink()
    gdb.execute("set scheduler-locking off")
    run_to(entry)
    gdb.execute("set scheduler-locking on")
    (FOLDER / "steps").write_text("".join(steps_of_call(symbols, skipped)))
    gdb.execute("detach")


def main() -> None:
    request = FOLDER / "request"
    symbols = None
    # The kernel has no symbols. Without a file, gdb would warn at each connection.
    gdb.execute(f"file {os.environ['LAB_VMLINUX']}")
    while True:
        if request.exists():
            symbols = symbols or Symbols((FOLDER / "kallsyms").read_text())
            serve(request, symbols)
        time.sleep(0.01)


main()
