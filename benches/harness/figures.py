"""Benchmarks that measure themselves, and print a name and a figure on each line."""
import json
import subprocess

from .processes import Command, measure
from .programs import ROOT


def executable(bench: str) -> str:
    build = ["cargo", "build", "--quiet", "--release", "--bench", bench, "--message-format", "json-render-diagnostics"]
    messages = subprocess.run(build, cwd=ROOT, check=True, stdout=subprocess.PIPE, text=True).stdout.splitlines()
    return next(it["executable"] for it in map(json.loads, messages) if it.get("executable") and it["target"]["name"] == bench)


def figures(command: Command) -> dict[str, float]:
    return {name: float(value) for name, value in map(str.split, measure(command).output.splitlines())}


def least(commands: dict[str, Command], runs: int) -> dict[str, dict[str, float]]:
    """The least of each figure of each command, over runs in turns."""
    rounds = [{who: figures(command) for who, command in commands.items()} for _ in range(runs)]
    return {who: {name: min(one[who][name] for one in rounds) for name in rounds[0][who]} for who in commands}
