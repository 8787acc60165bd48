"""The section `library`: maps, sorting and JSON, beside SWI-Prolog and Rust."""
import argparse
import shutil
from pathlib import Path

from .figures import executable, least
from .markdown import table
from .processes import Failed
from .programs import BENCHES

OURS = ["native", "bytecode"]
TASKS = {"words": "count words", "numbers": "sort numbers"}
COSTS = {"document": ("time (ms)", 1e3), "document_memory": ("peak allocation (MiB)", 2.0**-20)}


def library(args: argparse.Namespace, _scratch: Path) -> None:
    ours = executable("library")
    commands = {who: [ours, who.lower()] for who in [*OURS, "Rust"]}
    if shutil.which("swipl"):
        commands["SWI-Prolog"] = ["swipl", "-O", "-g", "main", "-t", "halt", str(BENCHES / "peers/library.pl")]
    best = least(commands, args.n)
    for task in TASKS:
        if len({found[f"{task}_result"] for found in best.values()}) > 1:
            raise Failed(f"library: the results for {task} differ")

    def speeds(who: str, peer: str) -> list[str]:
        return [f"{who}, times as fast as {peer}", *(f"{best[peer][task] / best[who][task]:.2f}" for task in TASKS)]

    table(["1,000,000 items", *TASKS.values()], [
        *([f"{who} (s)", *(f"{best[who][task]:.3f}" for task in TASKS)] for who in commands),
        ["loading the input from Rust (s)", *(f"{best['bytecode'][f'{task}_loading']:.3f}" for task in TASKS)],
        *(speeds(who, peer) for who, peer in [("bytecode", "SWI-Prolog"), ("native", "Rust")] if peer in best)])

    def cost(name: str, unit: float) -> list[str]:
        parsing = best["Rust"][name]
        return [f"{parsing * unit:.2f}", *(f"{best[who][name] * unit:.2f} ({best[who][name] / parsing:.1f} times)" for who in OURS)]

    table([f"a document of {best['Rust']['document_size'] / 1000:.0f} KB", "serde_json parses it", *(f"{who} validates it" for who in OURS)],
          [[title, *cost(name, unit)] for name, (title, unit) in COSTS.items()])
