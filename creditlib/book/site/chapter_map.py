"""The front page's map, drawn from the chapters that each chapter says it needs."""

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass
from html import escape
from itertools import groupby
from pathlib import PurePosixPath
from textwrap import wrap

#: Where a Markdown page wants the map. Other readers of the page show nothing there.
MARKER = "<!-- map of the chapters -->"
BOX, COLUMN, ROW = (136, 54), 146, 88


@dataclass(frozen=True)
class Chapter:
    title: str
    needs: frozenset[str]


def _read(text: str) -> Chapter:
    opening = "".join(json.loads(text)["cells"][0]["source"])
    needs = opening.partition("**You need:**")[2]
    title = opening.partition("\n")[0].lstrip("# ")
    return Chapter(title, frozenset(re.findall(r"\(([\w-]+)\.ipynb", needs)))


def _before(name: str, chapters: Mapping[str, Chapter]) -> set[str]:
    """Every chapter that leads to this one, however indirectly."""
    direct = {need for need in chapters[name].needs if need in chapters and need < name}
    return direct.union(*(_before(need, chapters) for need in direct))


def _depth(name: str, chapters: Mapping[str, Chapter]) -> int:
    return 1 + max((_depth(need, chapters) for need in _before(name, chapters)), default=-1)


def _box(name: str, title: str, x: float, y: float) -> str:
    lines = wrap(title.replace("$", ""), 21)
    text = "".join(
        f'<text x="{x:g}" y="{y + 14 * (i - (len(lines) - 1) / 2):g}">{escape(line)} </text>'
        for i, line in enumerate(lines)
    )
    frame = f'x="{x - BOX[0] / 2:g}" y="{y - BOX[1] / 2:g}" width="{BOX[0]}" height="{BOX[1]}"'
    return f'<a href="{name}.html"><rect {frame} rx="7"/>{text}</a>'


def chapter_map(pages: Mapping[str, str]) -> str:
    """An SVG with each chapter one row below the last that it needs."""
    notebooks = sorted(name for name in pages if name.endswith(".ipynb"))
    chapters = {PurePosixPath(name).stem: _read(pages[name]) for name in notebooks}
    by_depth = sorted(chapters, key=lambda name: _depth(name, chapters))
    rows = [list(row) for _, row in groupby(by_depth, lambda name: _depth(name, chapters))]
    width, places, lines = COLUMN * max(map(len, rows)), dict[str, tuple[float, float]](), []
    for depth, row in enumerate(rows):
        for i, name in enumerate(row):
            before = _before(name, chapters)
            parents = sorted(before.difference(*(_before(need, chapters) for need in before)))
            alone = len(row) == len(parents) == 1
            x = places[parents[0]][0] if alone else width / 2 + COLUMN * (i - (len(row) - 1) / 2)
            places[name] = x, ROW * depth + BOX[1] / 2 + 2
            for start, y in (places[parent] for parent in parents):
                # Straight lines, since square ones from two chapters would overlap.
                top, bottom = y + BOX[1] / 2, places[name][1] - BOX[1] / 2
                lines.append(f'<path d="M{start:g} {top:g}L{x:g} {bottom:g}"/>')
    boxes = [_box(name, chapters[name].title, *place) for name, place in places.items()]
    size = f"{width} {ROW * (len(rows) - 1) + BOX[1] + 4}"
    return (
        f'<nav class="cl-map" aria-label="The chapters, each below those that it needs">'
        f'<svg viewBox="0 0 {size}">{"".join(lines + boxes)}</svg></nav>'
    )
