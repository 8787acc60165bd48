"""The times of `peers` as SVG: a line for each program, and on it a dot for each system.

A dot stands at its time over the line's least, on a logarithmic axis, so short and long programs read alike.
"""
import math

from .programs import LOGIC
from .systems import TITLES

# By program, then by system.
Seconds = dict[str, dict[str, float]]

COLORS = {"native": "#0b5fa5", "bytecode": "#5aa9e6", "swipl": "#d1495b", "gprolog": "#edae49", "ghc": "#66a182", "maude": "#7d6b91"}
LEFT, WIDTH, RIGHT, TOP, LINE = 100, 540, 80, 62, 18


def text(x: float, y: float, words: str, anchor: str = "start", weight: str = "normal") -> str:
    return f'<text x="{x:.0f}" y="{y + 4:.0f}" text-anchor="{anchor}" font-weight="{weight}">{words}</text>'


def dot(x: float, y: float, who: str) -> str:
    return f'<circle cx="{x:.1f}" cy="{y:.1f}" r="4.5" fill="{COLORS[who]}" stroke="white" stroke-width="0.5"/>'


def chart(seconds: Seconds) -> str:
    systems = [who for who in COLORS if any(who in row for row in seconds.values())]
    doublings = max(1, math.ceil(max(math.log2(max(row.values()) / min(row.values())) for row in seconds.values())))
    end = LEFT + WIDTH + RIGHT

    def place(ratio: float) -> float:
        return LEFT + WIDTH * math.log2(ratio) / doublings

    stripes, marks, y = [], [], TOP
    for heading, is_logic in [("functional", False), ("logic", True)]:
        rows = {name: row for name, row in seconds.items() if (name in LOGIC) == is_logic}
        if rows:
            marks.append(text(LEFT - 14, y, heading, "end", "bold"))
            y += LINE
        for index, (name, row) in enumerate(rows.items()):
            least = min(row.values())
            if index % 2 == 0:
                stripes.append(f'<rect y="{y - LINE // 2}" width="{end}" height="{LINE}" fill="#f3f3f3"/>')
            marks += [text(LEFT - 14, y, name, "end"), text(end - 8, y, f"{least:.3f} s", "end")]
            # Each system has a height of its own, so that equal times do not hide each other.
            marks += [dot(place(row[who] / least), y + 1.5 * (rank - (len(systems) - 1) / 2), who)
                      for rank, who in enumerate(systems) if who in row]
            y += LINE
    axis = [text(end - 8, TOP - 20, "fastest", "end"), text(LEFT + WIDTH / 2, y + 4, "CPU time over that of the fastest", "middle")]
    for ratio in (2**power for power in range(doublings + 1)):
        axis += [text(place(ratio), TOP - 20, f"{ratio}&#215;", "middle"),
                 f'<path d="M{place(ratio):.1f} {TOP - 10}V{y - LINE // 2}" stroke="#cccccc"/>']
    legend = [dot(LEFT + 100 * rank, 14, who) + text(LEFT + 100 * rank + 9, 14, TITLES.get(who, who))
              for rank, who in enumerate(systems)]
    head = f'<svg xmlns="http://www.w3.org/2000/svg" width="{end}" height="{y + LINE}" font-family="sans-serif" font-size="12">'
    return "\n".join([head, '<rect width="100%" height="100%" fill="white"/>', *stripes, *axis, *legend, *marks, "</svg>\n"])
