"""The section `peers`: both back ends beside other systems."""
import argparse
import shutil
import statistics
import sys
from pathlib import Path

from .chart import Seconds, chart
from .markdown import table
from .processes import check_same, race
from .programs import LOGIC, ours
from .systems import COVERS, TITLES, peer_command

BACK_ENDS = ["native", "bytecode"]


def peers(args: argparse.Namespace, scratch: Path) -> None:
    present = [peer for peer in COVERS if shutil.which(peer)]
    for peer in COVERS.keys() - present:
        print(f"{peer} is not installed", file=sys.stderr)
    seconds: Seconds = {}
    for name in args.only:
        theirs = {peer: peer_command(peer, name, scratch) for peer in present if name in COVERS[peer]}
        results = race(ours(name) | theirs, args.n)
        check_same(name, results)
        seconds[name] = {who: run.cpu for who, run in results.items()}
    columns = BACK_ENDS + present
    table(["program", *(TITLES.get(who, who) for who in columns)],
          [[name, *(f"{row[who]:.3f}" if who in row else "" for who in columns)] for name, row in seconds.items()])
    groups = {"all": list(seconds.values()), "logic": [row for name, row in seconds.items() if name in LOGIC]}
    table(["times as fast: geometric mean (least)", *(TITLES[peer] for peer in present)],
          [[f"{back_end}, {group} programs", *(summary(rows, back_end, peer) for peer in present)]
           for group, rows in groups.items() if rows for back_end in BACK_ENDS])
    if args.chart:
        args.chart.write_text(chart(seconds))


def summary(rows: list[dict[str, float]], back_end: str, peer: str) -> str:
    """Over those programs that the peer has."""
    ratios = [row[peer] / row[back_end] for row in rows if peer in row]
    return f"{statistics.geometric_mean(ratios):.2f} ({min(ratios):.2f})" if ratios else ""
