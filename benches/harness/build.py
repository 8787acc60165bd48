"""The section `build`: the compile time of native code."""
import argparse
import shutil
from pathlib import Path

from .markdown import table
from .processes import measure
from .programs import RELEASE, ROOT


def generated_rules(count: int) -> str:
    """Four rules for each index: data, a guard, arithmetic and a choice."""
    return "enum Tree { Leaf, Node(Tree, i64, Tree) }\nwalk0(_, n) => [n];\n" + "".join(
        f"walk{i}(Leaf, n) => pick{i}(n, walk{i - 1}(Leaf, n + {i}));\n"
        f"walk{i}(Node(l, x, r), n) => if x < n {{ walk{i}(l, n - x) }} else {{ [x * {i}, ..walk{i}(r, n)] }};\n"
        f"pick{i}(_, []) => [];\n"
        f"pick{i}(n, [x, ..xs]) if x != {i} => [x + n, ..xs] ? pick{i}(n, xs);\n"
        for i in range(1, count // 4 + 1))


def build(args: argparse.Namespace, scratch: Path) -> None:
    crate = scratch / "crate"
    (crate / "src").mkdir(parents=True)
    dependencies = "".join(f'{name} = {{ path = "{ROOT / name}" }}\n' for name in ["flcore", "flcore-macros"])
    (crate / "Cargo.toml").write_text(f'[package]\nname = "sized"\nedition = "2024"\n[dependencies]\n{dependencies}')
    (crate / "src/main.rs").write_text('flcore_macros::include_rules!(mod rules, "rules.fl");\n'
                                       'fn main() { println!("{:?}", rules::program().query("walk0(Leaf, 1)").unwrap().search().next()); }\n')
    shutil.copy(ROOT / "Cargo.lock", crate)

    def compile_with(count: int, profile: str) -> float:
        (crate / "rules.fl").write_text(generated_rules(count))
        target = ["--target-dir", str(RELEASE.parent / "build-time"), "--config", "build.incremental=false"]
        return measure(["cargo", "build", "--quiet", "--manifest-path", str(crate / "Cargo.toml"), "--profile", profile, *target]).wall

    profiles = ["dev", "release"]
    for profile in profiles:
        compile_with(4, profile)
    rows = []
    for count in [40, 400, 4000]:
        row = [f"{count:,}"]
        for profile in profiles:
            pairs = [(compile_with(0, profile), compile_with(count, profile)) for _ in range(args.n if count < 4000 else 1)]
            row.append(f"{min(full for _, full in pairs) - min(empty for empty, _ in pairs):.1f}")
        rows.append(row)
    table(["rules", "seconds of wall time added to a debug build", "to a release build"], rows)
