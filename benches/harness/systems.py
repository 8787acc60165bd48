"""The peers: which programs each has, and the commands that build and run them."""
from pathlib import Path

from .processes import Command, measure
from .programs import ALL, BENCHES, CLASSIC_FUNCTIONAL, NATURAL_FUNCTIONAL, NATURAL_LOGIC

COVERS = {
    "swipl": ALL,
    # These two wait for variables, and GNU Prolog has no coroutines.
    "gprolog": [name for name in ALL if name not in ("waiting", "sudoku")],
    "ghc": CLASSIC_FUNCTIONAL + NATURAL_FUNCTIONAL,
    "maude": CLASSIC_FUNCTIONAL,
}
TITLES = {"swipl": "SWI-Prolog", "gprolog": "GNU Prolog", "ghc": "GHC -O2", "maude": "Maude"}


def maude(file: Path) -> Command:
    return ["sh", "-c", 'ulimit -s unlimited; exec maude -no-banner -no-advise -no-wrap -batch "$0"', str(file)]


def source(peer: str, name: str) -> Path:
    stem = "natural" if name in NATURAL_FUNCTIONAL + NATURAL_LOGIC else "all"
    return BENCHES / "peers" / {"ghc": f"{stem.title()}.hs", "maude": f"{stem}.maude"}.get(peer, f"{stem}.pl")


def peer_command(peer: str, name: str, scratch: Path) -> Command:
    """Compiles the peer's source into `scratch` when it is first needed."""
    file = source(peer, name)
    built = scratch / f"{peer}-{file.stem}"
    if peer == "swipl":
        return ["swipl", "-O", "--stack-limit=4g", "-g", f"bench({name})", "-t", "halt", str(file)]
    if peer == "maude":
        built.write_text(f"load {file}\nred {name.replace('_', '')} .\nquit\n")
        return maude(built)
    if not built.exists():
        gplc = ["gplc", "--no-top-level", "--fast-math"]
        # Each Haskell source is a module `Main`, so each needs a folder of its own.
        ghc = ["ghc", "-O2", "-with-rtsopts=-A4m", "-outputdir", f"{built}-objects"]
        measure([*(ghc if peer == "ghc" else gplc), str(file), "-o", str(built)])
    return [str(built), name]
