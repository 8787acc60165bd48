"""The section `relations`: a store of text rows from Rust, beside SWI-Prolog."""
import argparse
import json
import shutil
import subprocess
from pathlib import Path

from .markdown import table
from .processes import Command, Failed, measure
from .programs import BENCHES, ROOT

ROWS = {"load": ("load, with indexes (ms)", 1e3), "memory": ("memory (MiB)", 2.0**-20), "insert": ("an insertion (µs)", 1e6),
        "remove": ("a removal (µs)", 1e6), "check": ("a check (µs)", 1e6)}


def executable() -> str:
    build = ["cargo", "build", "--quiet", "--release", "--bench", "relations", "--message-format", "json"]
    messages = subprocess.run(build, cwd=ROOT, check=True, stdout=subprocess.PIPE, text=True).stdout.splitlines()
    return next(it["executable"] for it in map(json.loads, messages) if it.get("executable") and it["target"]["name"] == "relations")


def figures(command: Command) -> dict[str, float]:
    return {name: float(value) for name, value in map(str.split, measure(command).output.splitlines())}


def relations(args: argparse.Namespace, scratch: Path) -> None:
    ours = executable()
    measure([ours, "1", str(scratch)])
    commands = {"flcore": [ours, "1"], "at ten times the rows": [ours, "10"], "`Builder::facts`": [ours, "1", "--builder"]}
    if shutil.which("swipl"):
        commands["SWI-Prolog"] = ["swipl", "-O", "-g", "main", "-t", "halt", str(BENCHES / "peers/access.pl"), "--", str(scratch)]
    rounds = [{who: figures(command) for who, command in commands.items()} for _ in range(args.n)]
    best = {who: {name: min(one[who][name] for one in rounds) for name in rounds[0][who]} for who in commands}
    if len({found["granted"] for who, found in best.items() if "ten times" not in who}) > 1:
        raise Failed("relations: the results differ")
    table(["100,000 rows", *commands], [[title, *(f"{best[who][name] * unit:.3g}" if name in best[who] else "" for who in commands)] for name, (title, unit) in ROWS.items()])
