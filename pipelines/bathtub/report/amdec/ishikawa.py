"""Ishikawa's diagram of a failure mode: a bone for each of the 5M, and on it the causes with their criticality."""

from math import ceil
from typing import Any

import polars as pl

from bathtub.report import look
from bathtub.report.amdec.rows import Rendered
from bathtub.report.amdec.sketch import LINE_PX, Label, Shape, Sketch, box, fitted
from bathtub.report.blocks import Fold
from bathtub.report.pages import Blocks
from bathtub.wording import Words

_FIVE_M = ("material", "machine", "method", "manpower", "environment")
_OTHERS = ("measurement", "management", "unsorted")  # drawn only where a cause falls under them
_MODE = ["amdec_sheet", "asset", "element", "failure_mode"]
_UNFOLDED = 4  # to a sheet: its most critical modes that have several causes
_BONE_PX, _SLANT_PX, _TAG_PX, _HEAD_PX, _GAP_PX = 235, 40, 26, 150, 10
_STAGGER_PX = 25  # between the bones above the spine and those below
_LETTERS, _BOLD_LETTERS = 26, 22  # what fits between two bones, even in a font as wide as DejaVu Sans

Cause = dict[str, Any]


def ishikawas(rows: pl.DataFrame, words: Words) -> Blocks:
    """A diagram for each mode that has a cause with a category."""
    causes = rows.filter(pl.col("cause").is_not_null(), ~pl.col("further_action")).with_columns(
        pl.coalesce("failure_mode", "family", "element", pl.lit(""))
    )
    causes = causes.filter(pl.col("category").count().over(_MODE) > 0)
    causes = causes.sort("criticality", descending=True, nulls_last=True, maintain_order=True)
    modes = causes.group_by(_MODE, maintain_order=True).agg(causes=pl.struct("cause", "category", "criticality"))
    modes = modes.sort(pl.col("causes").list.len() == 1, maintain_order=True)
    place = pl.int_range(pl.len()).over("amdec_sheet")
    unfolded = (place == 0) | ((place < _UNFOLDED) & (pl.col("causes").list.len() > 1))
    first, others = (
        Rendered([(mode["amdec_sheet"], _figure(mode, words)) for mode in modes.filter(chosen).to_dicts()])
        for chosen in (unfolded, ~unfolded)
    )
    return [first, Fold(words("amdec.ishikawa.others"), [others])]


def _figure(mode: dict[str, Any], words: Words) -> str:
    bones: dict[str, list[Cause]] = {name: [] for name in (*_FIVE_M, *_OTHERS)}
    for rank, cause in enumerate(mode["causes"]):
        text = cause["cause"] + (f" (C\u00a0{cause['criticality']})" if cause["criticality"] else "")
        lines = fitted(text, _LETTERS if rank else _BOLD_LETTERS, 4)
        bones[cause["category"] or "unsorted"].append({"lines": lines, "first": rank == 0, "text": text})
    named = {words(f"amdec.category.{name}"): found for name, found in bones.items() if found or name in _FIVE_M}
    effect = " – ".join(dict.fromkeys(filter(None, (mode["element"], mode["failure_mode"]))))
    told = (f"{name}: {', '.join(cause['text'] for cause in found)}." for name, found in named.items() if found)
    title = words("amdec.ishikawa.title", mode=effect, n=len(mode["causes"]), cause=mode["causes"][0]["cause"])
    return _sketch(effect, named).figure(words, title, words("amdec.ishikawa.how"), " ".join(told))


def _sketch(effect: str, bones: dict[str, list[Cause]]) -> Sketch:
    columns = ceil(len(bones) / 2)
    sides = [list(bones.items())[:columns], list(bones.items())[columns:]]
    above, below = (max(60, *(sum(map(_room, causes)) + _GAP_PX for _, causes in side)) for side in sides)
    spine, neck = above + _TAG_PX + 2, columns * _BONE_PX + 2 * _STAGGER_PX
    sketch = Sketch(neck + _HEAD_PX + 2, spine + below + _TAG_PX + 2)
    for side, reach in zip(sides, (-above, below), strict=True):
        for column, (name, causes) in enumerate(side, 1):
            _bone(sketch, name, causes, (column * _BONE_PX + _STAGGER_PX * (reach < 0), spine), reach)
    lines = fitted(effect, 18, 6)
    sketch.shapes += [
        Shape(f"M20,{spine} H{neck - 10}", look.INK, 3),
        Shape(f"M{neck - 2},{spine} l-14,-7 v14 z", look.INK, 1, look.INK),
        Shape(box(neck + _HEAD_PX / 2, spine, _HEAD_PX, len(lines) * LINE_PX + 24, 8), look.RED, 2),
    ]
    sketch.labels.append(Label(neck + _HEAD_PX / 2, spine, lines, bold=True))
    return sketch


def _bone(sketch: Sketch, name: str, causes: list[Cause], root: tuple[float, float], reach: float) -> None:
    """`reach` is its height, negative above the spine."""
    x, y = root
    sign, tip = (1 if reach > 0 else -1), x - _SLANT_PX
    colour, tag_y = look.BLUE if causes else look.GREY, y + reach + sign * _TAG_PX / 2
    sketch.shapes += [Shape(f"M{x},{y} L{tip},{y + reach}", colour, 2), Shape(box(tip, tag_y, 116, _TAG_PX, 6), colour)]
    sketch.labels.append(Label(tip, tag_y, [name], bold=True, colour=look.INK if causes else look.MUTED))
    top = min(y, y + reach) + (abs(reach) - sum(map(_room, causes))) / 2
    for cause in causes:
        middle = top + _room(cause) / 2
        joint = x - _SLANT_PX * (middle - y) / reach
        sketch.shapes.append(Shape(f"M{tip - 8},{middle:.1f} H{joint:.1f}"))
        sketch.labels.append(Label(tip - 12, middle, cause["lines"], "end", bold=cause["first"]))
        top += _room(cause)


def _room(cause: Cause) -> int:
    return len(cause["lines"]) * LINE_PX + _GAP_PX
