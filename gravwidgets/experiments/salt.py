"""The study that finds salt bodies and the basement together."""

import numpy as np

from .. import _checks, salt
from .._errors import collect_warnings
from .._types import KM, Array, Progress
from ..datasets import Profile
from ..inversion.progress import reporter
from ..salt import SaltResult
from ._margins import ENDS, HIGHEST, NOISE, line, line_settings
from ._salt_cases import CASES, OUTCOMES, section, settings
from ._table import Row, Table

__all__ = ["compare", "line", "line_settings", "overlap", "section", "settings"]

_EXPERIMENTS = ("cases", "outcomes", *ENDS)
# Which of the bodies make up each published one, and its width × thickness in km.
_PUBLISHED: dict[str, dict[tuple[int, ...], str]] = {
    "campos": {
        (0, 1): "11 × 1.14",
        (2,): "1.62 × 1.96",
        (3,): "5.5 × 2.69",
        (4,): "3.07 × 2.43",
        (5,): "4.5 × 2.34",
    },
    "jequitinhonha": {(0,): "6.05 × 1.43", (1,): "5.96 × 1.18"},
}
_VERDICTS = {
    "does not fit": "Stiff outlines cannot stretch into the sheet. The basement takes its place.",
    "not geology": "With no hold on the radii, the bodies take any shape.",
    "plausible and wrong": "The misfit is at the noise, yet the salt and basement are both wrong.",
}


def overlap(result: SaltResult, data: Profile) -> float:
    """The area that estimated and true salt share, over the area of either: 1 is perfect."""
    import shapely

    found, true = (
        shapely.union_all(list(map(shapely.Polygon, o))) for o in (result.outlines, data.salt)
    )
    return float(found.intersection(true).area / (found.union(true).area or 1.0))


def compare(case: str, progress: Progress | bool | None = None) -> Table:
    """Published findings beside ours: "cases", "outcomes", "campos" or "jequitinhonha"."""
    _checks.one_of(case, "case", _EXPERIMENTS)
    with reporter(progress, "Comparing") as report, collect_warnings():
        if case in ENDS:
            return _site(case, report)
        rows = [_synthetic(name, report) for name in (CASES[2:] if case == "cases" else OUTCOMES)]
    return Table(f"The three {case} (synthetic): misfit, overlap, basement error", tuple(rows))


def _synthetic(name: str, report: Progress) -> Row:
    data = section(OUTCOMES.get(name, name))
    assert data.density
    result = salt.invert(
        data.distance,
        data.gravity,
        data.density,
        noise=data.noise,
        progress=report,
        **settings(name),
    )
    error = data.depth_error(result.edges, result.depth)
    ours = f"{result.rms:.2f} mGal, {overlap(result, data):.2f}, {error:.0f} m"
    fits = result.rms < 2 * np.mean(result.noise)
    close = overlap(result, data) > 0.6 and error < 0.05 * data.true_depth(result.edges).max()
    rebuilt = "Our shapes are rebuilt from a description."
    if name in OUTCOMES:
        judged = f"We take a misfit under twice the noise as a fit. {rebuilt}"
        quantity = OUTCOMES[name].capitalize() + f": {name}"
        row = Row(quantity, name.capitalize(), ours, "", _VERDICTS[name])
        return row._judged(not close and fits == (name != "does not fit"), judged)
    note = (
        "" if name == "case 1" else "Three bodies make a lumpy sheet, which blurs the faults below."
    )
    row = Row(data.name, "Fits; salt and basement close to the truth", ours, "", note)
    return row._judged(fits and close, f"We ask for 0.6 of overlap and 5% in depth. {rebuilt}")


def _size(outlines: list[Array]) -> str:
    return " × ".join(f"{length / KM:.2g}" for length in np.ptp(np.vstack(outlines), axis=0))


def _site(site: str, report: Progress) -> Table:
    data = line(site)
    done = salt.correct(data.distance, data.free_air, data.water_depth, highest=HIGHEST[site])
    result = salt.invert(
        done.distance,
        done.gravity,
        noise=NOISE,
        open_ends=True,
        progress=report,
        **line_settings(site),
    )
    rows = [
        Row(
            f"Body {' and '.join(str(k + 1) for k in members)}, width × thickness",
            f"{published} km",
            _size([result.outlines[k] for k in members]),
            "km",
        )._untestable("Smaller than these data can resolve.")
        for members, published in _PUBLISHED[site].items()
    ]
    floor = f"{np.max(result.settings['method'].floor) / KM:g} km, assumed"
    why = "The study's Moho curve and base level are not given, and its weights suit finer data."
    deepest = Row("Greatest depth of the basement", floor, result.depth.max() / KM, "km")
    rows.append(deepest._untestable(why))
    return Table(f"{data.name} (model), with the study's centres and weights", tuple(rows))
