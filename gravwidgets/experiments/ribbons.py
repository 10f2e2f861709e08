"""The study of ribbons, the moving operator and two-stage inversion.

It builds on Santos (2013), Silva and Santos (2017), Brício (2019) and Silva et al. (2020).
"""

import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Literal, NamedTuple

import numpy as np

from .. import _checks, datasets, profile
from .._curves import Curves
from .._errors import collect_warnings
from .._types import KM, Array, Progress
from ..density import _as_law
from ..inversion.methods import Ribbons, TotalVariation, TwoStage
from ..inversion.progress import reporter
from ..profile._ribbons import MovingOperator
from ..profile._two_stage import _programme
from ._basins import basin, prisms_for
from ._table import Row, Table, bounded, measured

__all__ = ["compare", "operator_width", "ribbon_count", "ribbon_error", "run_time"]

_At = Literal["middle", "top"]


class _Case(NamedTuple):
    prisms: int
    columns: int
    rows: int
    weight: float
    misfits: tuple[float, ...] = ()
    errors: tuple[float, ...] = ()


_CASES = {
    "graben": _Case(120, 61, 25, 11, (0.07, 0.09), (20, 30)),
    "passive margin": _Case(360, 181, 55, 5, (0.06, 0.06), (60, 80)),
    "steptoe": _Case(61, 63, 45, 5),
}
_EXPERIMENTS = ("ribbon count", "operator width", "run time", *_CASES)
_PRISM_EDGES, _PRISM_DEPTH = (2250.0, 2750.0), 5500.0
_CONTRAST = -300.0


def ribbon_error(count: int, at: _At = "top") -> Curves:
    """The gravity of `count` ribbons less that of the prism they fill, in mGal.

    The prism is 0.5 km wide and 5.5 km thick, under stations every 0.2 km over 5 km.
    """
    distance = np.arange(0, 5001, 200.0)
    ribbons = Ribbons(thickness=_PRISM_DEPTH / _checks.count(count, "count", 1, 10_000), at=at)
    exact = partial(profile.forward, distance, _PRISM_EDGES, _PRISM_DEPTH, _CONTRAST)
    return Curves(
        title="Error along the profile",
        x=distance / KM,
        x_label="Distance (km)",
        curves={"Ribbons less prism": exact(ribbons=ribbons) - exact()},
        y_label="Difference (mGal)",
    )


def ribbon_count(at: _At = "top", counts: Sequence[int] = range(5, 111)) -> Curves:
    """The largest and the smallest value of `ribbon_error`, against the number of ribbons."""
    errors = np.array([ribbon_error(n, at).curves["Ribbons less prism"] for n in counts])
    return Curves(
        title="Error against the count",
        x=np.array(counts, dtype=float),
        x_label="Number of ribbons",
        curves={"Largest": errors.max(axis=1), "Smallest": errors.min(axis=1)},
        y_label="Difference (mGal)",
    )


def operator_width(case: str = "graben", at: _At = "middle") -> Curves:
    """What the operator misses of the prisms' gravity, against its number of columns.

    `case` is "graben", "passive margin" or "steptoe".
    """
    edges, depth = _section(case)
    centres = (edges[1:] + edges[:-1]) / 2
    exact = partial(profile.forward, centres, edges, depth, _CONTRAST)
    columns = np.arange(1, 2 * depth.size, 2)
    missed = np.array([exact(ribbons=Ribbons(int(n), at=at)) for n in columns]) - exact()
    return Curves(
        title="Error against the width",
        x=columns.astype(float),
        x_label="Number of columns",
        curves={"RMS": np.sqrt(np.mean(missed**2, axis=1)), "Largest": np.abs(missed).max(axis=1)},
        y_label="Error (mGal)",
        logarithmic="y",
    )


def run_time(
    counts: Sequence[int] = (30, 60, 120, 240, 480), *, progress: Progress | bool | None = None
) -> Curves:
    """Milliseconds on this machine against the number of prisms, for the graben.

    A forward model is timed over every prism's centre, and the operator's table is reused.
    """
    data = basin("graben")
    times: dict[str, list[float]] = {}
    with reporter(progress, "Timing") as report:
        for done, count in enumerate(counts):
            edges = np.asarray(prisms_for(data, _checks.count(count, "counts", 2, 2000)))
            depth, centres = data.true_depth(edges), (edges[1:] + edges[:-1]) / 2
            invert = partial(profile.invert, data.distance, data.gravity, _CONTRAST)
            operator = MovingOperator(Ribbons(), edges, _as_law(_CONTRAST))
            work: dict[str, Callable[[], object]] = {
                "Forward, prisms": partial(profile.forward, centres, edges, depth, _CONTRAST),
                "Forward, ribbons": partial(operator.gravity, centres, depth),
                "Two stages, prisms": partial(invert, TwoStage(11), edges, 0.1),
                "Two stages, ribbons": partial(invert, TwoStage(11, Ribbons()), edges, 0.1),
                "Total variation": partial(invert, TotalVariation(2), edges, 0.1),
            }
            for name, task in work.items():
                report(done / len(counts))
                times.setdefault(name, []).append(min(_milliseconds(task) for _ in range(3)))
    return Curves(
        title="Run time on this machine",
        x=np.array(counts, dtype=float),
        x_label="Number of prisms",
        curves={name: np.array(values) for name, values in times.items()},
        y_label="Time (ms)",
        logarithmic="xy",
    )


def compare(experiment: str) -> Table:
    """Run one experiment, and set the published figures beside ours.

    `experiment` is "ribbon count", "operator width", "run time", "graben", "passive margin"
    or "steptoe".
    """
    _checks.one_of(experiment, "experiment", _EXPERIMENTS)
    # The published operators are too narrow, which the rows themselves report.
    with collect_warnings():
        if experiment == "ribbon count":
            return Table("One prism as 55 ribbons (synthetic)", _count_rows())
        if experiment == "operator width":
            return Table("Width of the operator", _width_rows())
        if experiment == "run time":
            return Table("Run time, which depends on the machine", _time_rows())
        data = _data(experiment)
        rows = _steptoe_rows() if experiment == "steptoe" else _synthetic_rows(experiment)
        return Table(f"{data.name} ({data.label})", rows)


def _milliseconds(task: Callable[[], object]) -> float:
    _programme.cache_clear()
    with collect_warnings():
        start = time.perf_counter()
        task()
        return 1000 * (time.perf_counter() - start)


def _data(case: str) -> datasets.Profile:
    _checks.one_of(case, "case", tuple(_CASES))
    return datasets.steptoe() if case == "steptoe" else basin(case)


def _invert(case: str, **changes: object) -> profile.ProfileResult:
    data, setup = _data(case), _CASES[case]
    method = replace(TwoStage(setup.weight), **changes)  # type: ignore[arg-type]
    prisms = prisms_for(data, setup.prisms)
    return profile.invert(data.distance, data.gravity, _CONTRAST, method, prisms, data.noise)


def _section(case: str) -> tuple[Array, Array]:
    """Edges and depths: the true ones, or for Steptoe those that the prisms give."""
    data = _data(case)
    if data.basement is None:
        result = _invert(case)
        return result.edges, result.depth
    edges = np.asarray(prisms_for(data, _CASES[case].prisms))
    return edges, data.true_depth(edges)


def _count_rows() -> tuple[Row, ...]:
    def worst(at: _At) -> float:
        return float(np.abs(ribbon_error(55, at).curves["Ribbons less prism"]).max())

    better = "The error falls as the square of the thickness, not in proportion to it."
    return (
        bounded("Largest error, angle at the top", 0.8, worst("top"), "mGal"),
        Row("Largest error, angle at mid-depth", "not tried", worst("middle"), "mGal", better),
    )


def _width_rows() -> tuple[Row, ...]:
    rows = []
    for case, setup in _CASES.items():
        data, study = _data(case), operator_width(case)
        error = study.curves["RMS"]
        enough = float(study.x[np.argmax(error <= np.asarray(data.noise))])
        rule = f"Ours is the fewest that keep the RMS error within {data.noise} mGal of noise."
        lost = "The operator leaves out all that lies beyond it, and that tail fades slowly."
        rows += [
            bounded(f"{data.name}: columns needed", setup.columns, enough, "", rule),
            Row(
                f"{data.name}: RMS error with {setup.columns}",
                "within the noise",
                float(error[setup.columns // 2]),
                "mGal",
            )._judged(enough <= setup.columns, lost),
        ]
    return tuple(rows)


def _time_rows() -> tuple[Row, ...]:
    times = {name: curve[0] for name, curve in run_time([360]).curves.items()}
    why = "The linear programme, which both share, is most of our work."
    return tuple(
        Row(f"{work}, 360 prisms: ribbons' speed over prisms'", "faster", gain, "×")._judged(
            gain > 1.5, why
        )
        for work in ("Forward", "Two stages")
        for gain in [times[f"{work}, prisms"] / times[f"{work}, ribbons"]]
    )


def _difference(first: profile.ProfileResult, second: profile.ProfileResult) -> float:
    return float(np.abs(first.depth - second.depth).max())


def _agreement(quantity: str, difference: float, why_not: str) -> Row:
    """The study gives an order of magnitude, and plots it on an axis of ±30 m."""
    return Row(quantity, "order of 10 m", difference, "m")._judged(difference < 30, why_not)


def _synthetic_rows(case: str) -> tuple[Row, ...]:
    data, setup = _data(case), _CASES[case]
    prisms = _invert(case)
    narrow = _invert(case, ribbons=Ribbons(setup.columns, setup.rows, at="top"))
    one_step, wide = _invert(case, steps=1), _invert(case, ribbons=Ribbons())
    general = profile.invert(**{**prisms.settings, "method": TotalVariation()})

    def error(result: profile.ProfileResult) -> float:
        return data.depth_error(result.edges, result.depth)

    stop = "We stop at the noise, 0.1 mGal, or when steps stop helping; the study fits below it."
    shape = "The study's basin is lost. Ours is a reconstruction whose faults dip."
    operator = f"With the published operator: {setup.columns} columns, angle at the top."
    cause = "The narrow operator misses distant sediment, and its top angle counts too much."
    full = "Full width, angle at mid-depth: the default."
    return (
        bounded("Misfit, prisms", setup.misfits[0], prisms.rms, "mGal", stop),
        bounded("Misfit, ribbons", setup.misfits[1], narrow.rms, "mGal", f"{stop} {operator}"),
        bounded("Depth error, prisms", setup.errors[0], error(prisms), "m", shape),
        bounded("Depth error, ribbons", setup.errors[1], error(narrow), "m", f"{operator} {cause}"),
        bounded("Depth error, one step", setup.errors[0], error(one_step), "m", shape),
        _agreement("Largest difference, published operator", _difference(prisms, narrow), cause),
        Row("Largest difference, full operator", "not tried", _difference(prisms, wide), "m", full),
        Row("Depth error, general solver", "not tried", error(general), "m", "TotalVariation()."),
    )


def _steptoe_rows() -> tuple[Row, ...]:
    prisms, wide = _invert("steptoe"), _invert("steptoe", ribbons=Ribbons())
    published = _invert("steptoe", ribbons=Ribbons(63, at="top"))
    rows = [
        measured("Greatest depth, prisms", 3.1, prisms.depth.max() / KM, "km"),
        measured("Greatest depth, ribbons", 3.1, wide.depth.max() / KM, "km"),
        Row(
            "Misfit",
            "not given",
            prisms.rms,
            "mGal",
            "We stop at the noise of the digitised table.",
        ),
        _agreement(
            "Largest difference, 63 columns, top angle",
            _difference(prisms, published),
            "The published operator. It reaches 6 km each way, over a basin 3 km deep.",
        ),
    ]
    notes = {
        63: "Mid-depth removes the angle's error. The missing width remains.",
        81: "",
        101: "The published agreement needs a wider operator than the published one.",
        None: "The default.",
    }
    for columns, note in notes.items():
        result = _invert("steptoe", ribbons=Ribbons(columns))
        quantity = f"Largest difference, {columns or 'all'} columns"
        rows.append(Row(quantity, "not tried", _difference(prisms, result), "m", note))
    return tuple(rows)
