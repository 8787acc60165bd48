"""Times whole processes, and compares what they print."""
import os
import re
import subprocess
import tempfile
import time
from dataclasses import dataclass

GPROLOG_STACKS = {"GLOBALSZ": "1500000", "LOCALSZ": "200000", "TRAILSZ": "200000", "CSTRSZ": "100000"}

Command = list[str]


class Failed(Exception):
    """A process ended in an error, or printed a wrong result."""


@dataclass
class Run:
    cpu: float
    wall: float
    mib: float
    output: str


def measure(command: Command) -> Run:
    with tempfile.TemporaryFile() as output:
        start = time.perf_counter()
        child = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=output, stderr=output, env=os.environ | GPROLOG_STACKS)
        _, status, usage = os.wait4(child.pid, 0)
        wall = time.perf_counter() - start
        output.seek(0)
        text = output.read(1 << 20).decode(errors="replace")
    if status != 0:
        raise Failed(f"{command} failed: {text[:500]}")
    return Run(usage.ru_utime + usage.ru_stime, wall, usage.ru_maxrss / 1024, text)


def race(commands: dict[str, Command], runs: int) -> dict[str, Run]:
    rounds = [{who: measure(command) for who, command in commands.items()} for _ in range(runs)]
    return {who: min((one[who] for one in rounds), key=lambda run: run.cpu) for who in commands}


def check_same(name: str, results: dict[str, Run]) -> None:
    numbers = {tuple(sorted(re.findall(r"^(?:result \w+: )?(-?\d+)$", run.output, re.M))) for run in results.values()}
    if len(numbers) != 1 or numbers == {()}:
        raise Failed(f"{name}: the results differ")
