"""The section `scale`: time and memory at about ten times the work."""
import argparse
import re
from pathlib import Path

from .markdown import table
from .processes import Command, Failed, Run, check_same, race
from .programs import ours

LARGER = {
    "nrev": "repeat(630, 0)",
    "tak": "tak(38, 16, 8)",
    "tak_peano": "number(tak(peano(31), peano(16), peano(8)))",
    "sieve": "total(sieve(upto(2, 213000)), 0)",
    "tree": "depths(build(2600000, 42, Leaf), 1)",
    "queens": "head(place(range(0, 12 ? 12), []))",
    "half": "number(half(peano(50600)))",
    "zebra": "{ let round = any_of(range(0, 5000)); if round >= 0 && street(_) { round } else { fail() } }",
    "waiting": "{ free(ys); if ordered(ys) & perm(reverse(range(0, 20)), ys) { sum(ys) } else { fail() } }",
    "power": "run(60)",
    "closures": "run(1300)",
    "deriv": "run(2000)",
    "sorts": "run(1250000)",
    "clausify": "run(3000)",
    "interp": "run(40000)",
    "wordfreq": "run(5000000)",
    "edigits": "run(6950)",
    "editdist": "run(6300)",
    "deep": "run(10)",
    "sendmore": "run(12)",
    "infer": "run(9)",
    "grammar": "run(16)",
    # The next depth is 25 times the work.
    "mu": "run(9)",
    "sat": "run(36)",
    "regexp": "run(2000)",
    "joins": "run(500)",
    "sudoku": "sum(values({ let round = any_of(range(0, 10)); if round >= 0 { solve() } else { fail() } }))",
}


def steps(run: Run) -> int:
    return int(re.findall(r"^steps: (\d+)$", run.output, re.M)[0])


def within_memory(commands: dict[str, Command], runs: int) -> dict[str, Run]:
    """The runs of those back ends that stay below the default memory limit. Any other failure is passed on."""
    results: dict[str, Run] = {}
    for who, command in commands.items():
        try:
            results |= race({who: command}, runs)
        except Failed as failure:
            if not re.search(r"memory limit|Limit\(Memory\)", str(failure)):
                raise
    return results


def scale(args: argparse.Namespace, _scratch: Path) -> None:
    rows = []
    for name in args.only:
        small, large = race(ours(name), args.n), within_memory(ours(name, LARGER[name]), args.n)
        if large:
            check_same(name, large)
        row = [name, f"{steps(large['bytecode']) / steps(small['bytecode']):.1f}" if "bytecode" in large else ""]
        for who, before in small.items():
            cpu, mib = (f"{large[who].cpu:.2f}", f"{large[who].mib:.0f}") if who in large else ("stopped", "memory limit")
            row += [f"{before.cpu:.2f} → {cpu}", f"{before.mib:.0f} → {mib}"]
        rows.append(row)
    table(["program", "times the steps", "native s", "native MiB", "bytecode s", "bytecode MiB"], rows)
