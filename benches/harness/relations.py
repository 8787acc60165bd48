"""The section `relations`: a store of text rows from Rust, beside SWI-Prolog."""
import argparse
import shutil
from pathlib import Path

from .figures import executable, least
from .markdown import table
from .processes import Failed, measure
from .programs import BENCHES

ROWS = {"load": ("load, with indexes (ms)", 1e3), "memory": ("memory (MiB)", 2.0**-20), "insert": ("an insertion (µs)", 1e6),
        "remove": ("a removal (µs)", 1e6), "check": ("a check (µs)", 1e6)}


def relations(args: argparse.Namespace, scratch: Path) -> None:
    ours = executable("relations")
    measure([ours, "1", str(scratch)])
    commands = {"flcore": [ours, "1"], "at ten times the rows": [ours, "10"], "`Builder::facts`": [ours, "1", "--builder"]}
    if shutil.which("swipl"):
        commands["SWI-Prolog"] = ["swipl", "-O", "-g", "main", "-t", "halt", str(BENCHES / "peers/access.pl"), "--", str(scratch)]
    best = least(commands, args.n)
    if len({found["granted"] for who, found in best.items() if "ten times" not in who}) > 1:
        raise Failed("relations: the results differ")
    table(["100,000 rows", *commands], [[title, *(f"{best[who][name] * unit:.3g}" if name in best[who] else "" for who in commands)] for name, (title, unit) in ROWS.items()])
