"""The section `search`: strategies and threads."""
import argparse
import statistics
from pathlib import Path

from .markdown import table
from .processes import check_same, measure
from .programs import ours


def search(args: argparse.Namespace, _scratch: Path) -> None:
    """The runs are short and two cores are rarely both at their best, so this takes the median of many."""
    flags = ["--search dfs", "--threads 2", "--search fair", "--search iterative", "--search bfs"]
    rounds = [{flag: measure(ours("queens")["bytecode"] + flag.split()) for flag in flags} for _ in range(10 * args.n)]
    check_same("queens", rounds[0])
    seconds = {flag: statistics.median(one[flag].wall for one in rounds) for flag in flags}
    table(["queens", "seconds of wall time", "times as fast as depth first"],
          [[f"`{flag}`", f"{wall:.3f}", f"{seconds[flags[0]] / wall:.2f}"] for flag, wall in seconds.items()])
