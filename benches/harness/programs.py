"""The benchmark programs, and the commands that run them on the two back ends."""
import os
from pathlib import Path

from .processes import Command

BENCHES = Path(__file__).resolve().parent.parent
ROOT = BENCHES.parent
RELEASE = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")) / "release"

CLASSIC_FUNCTIONAL = ["nrev", "tak", "tak_peano", "sieve", "tree"]
CLASSIC_LOGIC = ["queens", "half", "zebra", "waiting"]
NATURAL_FUNCTIONAL = ["power", "closures", "deriv", "sorts", "clausify", "interp", "wordfreq", "edigits", "editdist", "deep"]
NATURAL_LOGIC = ["sendmore", "infer", "grammar", "mu", "sat", "regexp", "joins", "sudoku"]
LOGIC = CLASSIC_LOGIC + NATURAL_LOGIC
ALL = CLASSIC_FUNCTIONAL + NATURAL_FUNCTIONAL + LOGIC


def ours(name: str, goal: str = "main()") -> dict[str, Command]:
    return {
        "native": [str(RELEASE / "native"), name, goal],
        "bytecode": [str(RELEASE / "fl"), "run", str(BENCHES / f"programs/{name}.fl"), goal, "--stats"],
    }
