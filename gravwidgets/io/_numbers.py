"""Numbers as people write them: either decimal mark, thousands, and marks for a gap."""

import math
import re
from collections.abc import Iterable, Sequence

import numpy as np

from .._types import Array, Mask
from ._source import Ambiguous

GAPS: tuple[str, ...] = (
    "",
    "nan",
    "na",
    "n/a",
    "#n/a",
    "#n/d",
    "n.a.",
    "nd",
    "n.d.",
    "n/d",
    "s/d",
    "null",
    "none",
)
GAPS += ("-", "--", "---", "*", "**", "?", ".", "missing")
_STAND_INS = (999, 999.9, 999.25, 999.99, 9999, 9999.9, 9999.99, 99999, 99999.9, 999999, 9999999)

_ONES = str.maketrans("23456789", "1" * 8)
_NUMBER = re.compile(
    r"[+-]? ?(\d+(\.\d*|,\d+)?|[.,]\d+|[1-9]\d{0,2}([., '’])\d{3}(\3\d{3})*((?!\3)[.,]\d+)?)"
    r"([eEdD][+-]?\d+)?",
    re.ASCII,
)
_DOUBTFUL = re.compile(r"[+-]? ?[1-9]\d{0,2}([.,])\d{3}", re.ASCII)
_ANGLE = re.compile(
    r"(?P<side>[-+NSEWOL]?) ?(?P<d>\d{1,3}([.,]\d+)?) ?(?:[°º:] ?| |(?=[NSEWOL]$))"
    r"(?:(?P<m>\d{1,2}([.,]\d+)?) ?['′’:]? ?(?:(?<!\d)(?P<s>\d{1,2}([.,]\d+)?) ?(?:''|[\"″”])?)?)?"
    r" ?(?P<end>[NSEWOL]?)",
    re.ASCII,
)
_DRESSED = re.compile(
    r"(?:^|[\s;,|\"])(\(\d[\d.,]*\)|-?\d+(?:[.,]\d+)?(?:-| ?(?:[mµu]?Gal|nT|k?m)))"
    r"(?=$|[\s;,|\"])",
    re.I,
)


def advice_on_form(lines: Sequence[str]) -> str:
    """For a table whose numbers are written in a way that is not read."""
    found = [match[1] for line in lines[:200] if (match := _DRESSED.search(line[:2000]))]
    if len(found) < 3:
        return ""
    return f" Write cells such as {found[-1]!r} as plain numbers: a sign in front, and no unit."


def is_number(cell: str) -> bool:
    return bool(
        _NUMBER.fullmatch(cell) or (("°" in cell or "º" in cell) and _ANGLE.fullmatch(cell))
    )


def reads_as_number(cell: str) -> bool:
    """Wider than `is_number`: angles in any form count too."""
    return bool(_NUMBER.fullmatch(cell)) or not math.isnan(to_number(cell, angle=True))


def is_gap(cell: str) -> bool:
    return cell.lower() in GAPS


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """The marks that can only be decimal ones. 1,234 and 1.234 show nothing."""
    shown = (c for c in _shapes(cells) if _NUMBER.fullmatch(c) and not _DOUBTFUL.fullmatch(c))
    return {mark for cell in shown if (mark := _mark_of(cell))}


def _shapes(cells: Iterable[str]) -> set[str]:
    """Digits other than zero say nothing about a number's form, so few forms remain."""
    return {cell.translate(_ONES) for cell in cells}


def _mark_of(cell: str) -> str:
    last = max(".,", key=cell.rfind)
    if last not in cell:
        return ""
    return last if cell.count(last) == 1 else ".,".replace(last, "")


def thousands_mark(
    cells: Sequence[str], own: set[str], elsewhere: set[str], semicolons: bool, title: str
) -> str:
    """The mark that parts thousands in a column's cells like 1,234; empty if it is decimal.

    `own` has this column's decimal marks, and `elsewhere` those of the others.
    """
    found = ""
    whole = any(cell.lstrip("+-").isdigit() and cell.strip("+-0") for cell in cells)
    for mark, other in (",.", ".,"):
        doubtful = [c for c in cells if mark in c and _DOUBTFUL.fullmatch(c)]
        if not doubtful or mark in own:
            continue
        grouped = any(mark in c and _mark_of(c) == other for c in cells if _NUMBER.fullmatch(c))
        # Whatever writes 500 for a decimal does not write 1.500 for another.
        padded = whole and any(cell.endswith("0") for cell in doubtful)
        if grouped or (other in own | elsewhere and mark not in elsewhere and whole):
            found = mark
        elif other in own or (
            mark not in elsewhere
            and (padded or other in elsewhere or not (mark == "." or semicolons))
        ):
            raise Ambiguous(
                f"in {title}, the mark in {doubtful[0]} may be a decimal one or may part "
                "thousands. Say which with decimal=',' or decimal='.'."
            )
    return found


def to_number(cell: object, thousands: str = "", angle: bool = False) -> float:
    """NaN for anything else. An `angle` may be in degrees, minutes and seconds."""
    if not isinstance(cell, str):
        return math.nan if isinstance(cell, bool) else float(cell)  # type: ignore[arg-type]
    cell = cell.strip().strip("'\"") if not angle else cell.strip()
    if _NUMBER.fullmatch(cell):
        doubtful = _DOUBTFUL.fullmatch(cell)
        mark = "" if doubtful and doubtful[1] == thousands else _mark_of(cell)
        digits = re.sub(rf"[^\d{mark}eEdD+-]", "", cell)
        return float(digits.replace(",", ".").lower().replace("d", "e"))
    if angle and (parts := _ANGLE.fullmatch(cell)):
        d, m, s = (float((parts[key] or "0").replace(",", ".")) for key in "dms")
        south_or_west = set(parts["side"] + parts["end"]) & set("-SWO")
        if m < 60 and s <= 60:
            return (d + m / 60 + s / 3600) * (-1 if south_or_west else 1)
    return math.nan


def stand_ins(values: Array) -> Mask:
    """Numbers such as -9999 and 1e32 that mark a gap. They must lie far from all the rest."""
    sizes = np.abs(values)
    marked = sizes >= 1e30
    large = np.flatnonzero(sizes >= min(_STAND_INS))
    suspects = large[np.isin(sizes[large], (*_STAND_INS, 32767, 32768))]
    if suspects.size:
        rest = np.delete(np.where(marked, np.nan, values), suspects)
        rest = rest[np.isfinite(rest)]
        low, high = (rest.min(), rest.max()) if rest.size else (0, 0)
        beyond = np.maximum(low - values[suspects], values[suspects] - high)
        marked[suspects[beyond > high - low]] = True
    return marked
