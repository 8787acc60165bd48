"""The section `rec`: files of the Rewrite Engines Competition, beside Maude."""
import argparse
import statistics
import subprocess
import sys
from pathlib import Path

from .markdown import table
from .processes import race
from .programs import BENCHES, RELEASE
from .systems import maude


def rec(args: argparse.Namespace, scratch: Path) -> None:
    rows, ratios = [], []
    for file in args.rec:
        module = scratch / "rec.maude"
        module.write_bytes(subprocess.check_output([sys.executable, BENCHES / "peers/rec.py", "maude", file]))
        results = race({"ours": [str(RELEASE / "fl"), "run", str(file)], "maude": maude(module)}, args.n)
        ratios.append(results["maude"].cpu / results["ours"].cpu)
        rows.append([file.stem, f"{results['ours'].cpu:.2f}", f"{results['maude'].cpu:.2f}", f"{ratios[-1]:.1f}"])
    if rows:
        table(["REC", "bytecode", "Maude", "times as fast"], [*rows, ["geometric mean", "", "", f"{statistics.geometric_mean(ratios):.1f}"]])
