"""The study's experiments, and its published figures beside ours."""

import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Literal, NamedTuple

import numpy as np

from ... import datasets, profile
from ...core import (
    KM,
    SLAB,
    Array,
    Curves,
    Progress,
    checks,
    collect_warnings,
    keep_unshared,
    reporter,
    shareable,
)
from ...inversion import Ribbons, TotalVariation, TwoStage, first_stage
from ...physics import as_law
from ...profile import MovingOperator
from .._comparison import Row, Table, bounded, measured, near
from .._synthetic_profiles import basin, prisms_for

_At = Literal["middle", "top"]


class _Case(NamedTuple):
    prisms: int
    columns: int
    rows: int
    weight: float
    misfits: tuple[float, ...] = ()
    errors: tuple[float, ...] = ()

    @property
    def wider(self) -> int:
        """The columns that a station sees, if the printed number counts half of the table."""
        return 2 * self.columns - 1

    def operator(self, columns: int) -> Ribbons:
        return Ribbons(columns, self.rows, at="top")


CASES = {
    "graben": _Case(120, 61, 25, 11, (0.07, 0.09), (20, 30)),
    "passive margin": _Case(360, 181, 55, 5, (0.06, 0.06), (60, 80)),
    "steptoe": _Case(61, 63, 45, 5),
}
EXPERIMENTS = ("ribbon count", "operator width", "run time", *CASES)
PRISM_EDGES, PRISM_DEPTH = (2250.0, 2750.0), 5500.0
_CONTRAST = -300.0
# The study gives prisms less ribbons as an order of magnitude, on an axis of ±30 m.
_AGREEMENT = 30.0


def ribbon_error(count: int, at: _At = "top") -> Curves:
    """Compute the gravity of a stack of ribbons, less that of the prism that they fill.

    The prism is 0.5 km wide and 5.5 km thick, under stations every 0.2 km over 5 km.

    Parameters
    ----------
    count : int
        The number of ribbons.
    at : {"top", "middle"}
        Where in each ribbon its angle is measured. The study takes the top.

    Returns
    -------
    Curves
        The difference "Ribbons less prism" in mGal, in `curves`, against the distance `x` in km.

    Examples
    --------
    >>> import gravwidgets as gw
    >>> error = gw.experiments.ribbons.ribbon_error(55, at="middle")
    >>> print(abs(error.curves["Ribbons less prism"]).max() < 0.05)
    True
    """
    distance = np.arange(0, 5001, 200.0)
    ribbons = Ribbons(thickness=PRISM_DEPTH / checks.count(count, "count", 1, 10_000), at=at)
    exact = partial(profile.forward, distance, PRISM_EDGES, PRISM_DEPTH, _CONTRAST)
    return Curves(
        title="Error along the profile",
        x=distance / KM,
        x_label="Distance (km)",
        curves={"Ribbons less prism": exact(ribbons=ribbons) - exact()},
        y_label="Difference (mGal)",
    )


def ribbon_count(at: _At = "top", counts: Sequence[int] = range(5, 111)) -> Curves:
    """Find the extremes of `ribbon_error`, against the number of ribbons.

    Parameters
    ----------
    at : {"top", "middle"}
        Where in each ribbon its angle is measured. The study takes the top.
    counts : sequence of int, optional
        The numbers of ribbons to try, by default from 5 to 110.

    Returns
    -------
    Curves
        The "Largest" and the "Smallest" value in mGal, in `curves`, against the count `x`.

    Examples
    --------
    >>> import gravwidgets as gw
    >>> few, many = gw.experiments.ribbons.ribbon_count(counts=[5, 55]).curves["Smallest"]
    >>> print(abs(many) < abs(few))
    True
    """
    errors = np.array([ribbon_error(n, at).curves["Ribbons less prism"] for n in counts])
    return Curves(
        title="Error against the count",
        x=np.array(counts, dtype=float),
        x_label="Number of ribbons",
        curves={"Largest": errors.max(axis=1), "Smallest": errors.min(axis=1)},
        y_label="Difference (mGal)",
    )


def operator_width(case: str = "graben", at: _At = "middle") -> Curves:
    """Find what the operator misses of the prisms' gravity, against its number of columns.

    Parameters
    ----------
    case : {"graben", "passive margin", "steptoe"}
        The basin.
    at : {"middle", "top"}
        Where in each ribbon its angle is measured. The study takes the top.

    Returns
    -------
    Curves
        The "RMS" and the "Largest" error in mGal, in `curves`, against the columns `x`.

    Examples
    --------
    >>> import gravwidgets as gw
    >>> error = gw.experiments.ribbons.operator_width("steptoe").curves["RMS"]
    >>> print(error[-1] < error[0] / 10)
    True
    """
    edges, depth = case_section(case)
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
    """Time forward models and inversions of the graben, against the number of prisms.

    A forward model is timed over every prism's centre, and the operator's table is reused.

    Parameters
    ----------
    counts : sequence of int, optional
        The numbers of prisms to time, each from 2 to 2,000.
    progress : bool or callable, optional
        True for a bar, or a function of the finished share that may raise to cancel.

    Returns
    -------
    Curves
        Milliseconds on this machine for each task, in `curves`, against the prisms `x`.

    Examples
    --------
    >>> import gravwidgets as gw
    >>> times = gw.experiments.ribbons.run_time([30])
    >>> list(times.curves)[:2]
    ['Forward, prisms', 'Forward, ribbons']
    """
    data = basin("graben")
    times: dict[str, list[float]] = {}
    with reporter(progress, "Timing") as report:
        for done, count in enumerate(counts):
            edges = np.asarray(prisms_for(data, checks.count(count, "counts", 2, 2000)))
            depth, centres = data.true_depth(edges), (edges[1:] + edges[:-1]) / 2
            invert = partial(profile.invert, data.distance, data.gravity, _CONTRAST)
            operator = MovingOperator(Ribbons(), edges, as_law(_CONTRAST))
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


@shareable
def compare(experiment: str) -> Table:
    """Run one experiment, and set the published figures beside ours.

    Parameters
    ----------
    experiment : str
        One of "ribbon count", "operator width", "run time", "graben", "passive margin" and
        "steptoe".

    Returns
    -------
    Table
        Rows of the published figure, ours and a verdict. `table[quantity]` is our value.

    Examples
    --------
    >>> import gravwidgets as gw
    >>> gw.experiments.ribbons.compare("ribbon count").title
    'One prism as 55 ribbons (synthetic)'
    """
    checks.one_of(experiment, "experiment", EXPERIMENTS)
    # An inversion warns of what its operator misses, which the rows themselves report.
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
    keep_unshared()
    first_stage.cache_clear()
    with collect_warnings():
        start = time.perf_counter()
        task()
        return 1000 * (time.perf_counter() - start)


def _data(case: str) -> datasets.Profile:
    checks.one_of(case, "case", tuple(CASES))
    return datasets.steptoe() if case == "steptoe" else basin(case)


def _invert(
    case: str, data: datasets.Profile | None = None, **changes: object
) -> profile.ProfileResult:
    """As published, by prisms, unless `changes` to its `TwoStage` say otherwise."""
    data, setup = data or _data(case), CASES[case]
    method = replace(TwoStage(setup.weight, steps=1), **changes)  # type: ignore[arg-type]
    prisms = prisms_for(data, setup.prisms)
    return profile.invert(data.distance, data.gravity, _CONTRAST, method, prisms, data.noise)


def case_section(case: str) -> tuple[Array, Array]:
    """Edges and depths: the true ones, or for Steptoe those that the prisms give."""
    data = _data(case)
    if data.basement is None:
        result = _invert(case)
        return result.edges, result.depth
    edges = np.asarray(prisms_for(data, CASES[case].prisms))
    return edges, data.true_depth(edges)


def _count_rows() -> tuple[Row, ...]:
    def worst(at: _At) -> float:
        return float(np.abs(ribbon_error(55, at).curves["Ribbons less prism"]).max())

    better = "The error falls as the square of the thickness, not in proportion to it."
    return (
        bounded("Largest error, angle at the top", 0.8, worst("top"), "mGal"),
        Row("Largest error, angle at mid-depth", "not tried", worst("middle"), "mGal", better),
    )


def fewest_columns(widths: Curves, noise: float) -> float | None:
    """The narrowest operator whose RMS error is within the noise, if there is one."""
    enough = widths.x[widths.curves["RMS"] <= noise]
    return float(enough[0]) if enough.size else None


def _needed_row(name: str, setup: _Case, widths: Curves, noise: float) -> Row:
    fewest, error = fewest_columns(widths, noise), widths.curves["RMS"]
    said = f"{setup.columns}, or {setup.wider} if that is half"
    row = Row(f"{name}: columns needed", said, fewest or "no width is enough")
    if fewest is None:
        return row._judged(False, f"At the full width the ribbons err by {error[-1]:.2g} mGal.")
    for reading, columns in (("printed width", setup.columns), ("wider reading", setup.wider)):
        if near(fewest, columns):
            return replace(row, note=f"That is the {reading}.")._judged(True)
    looser = fewest_columns(widths, 2 * noise)
    why = f"The study does not say how closely it met the noise. Twice the noise needs {looser:g}."
    return row._judged(False, why)


def _width_rows() -> tuple[Row, ...]:
    rows = []
    for case, setup in CASES.items():
        data, widths = _data(case), operator_width(case, "top")
        noise, error = float(np.mean(data.noise or 0)), widths.curves["RMS"]
        rows.append(_needed_row(data.name, setup, widths, noise))
        (edges, depth), said = case_section(case), f"within the noise, {noise:g} mGal"
        for columns in (setup.columns, setup.wider):
            reach = min(columns // 2, error.size - 1)
            far = (reach + 0.5) * (edges[1] - edges[0]) / KM
            why = (
                f"It reaches {far:.0f} km each way, in a basin {depth.max() / KM:.1f} km deep. "
                f"The full width leaves {error[-1]:.2g} mGal."
            )
            row = Row(f"{data.name}: RMS error with {columns}", said, float(error[reach]), "mGal")
            rows.append(row._judged(error[reach] <= noise, why))
    return tuple(rows)


def _time_rows() -> tuple[Row, ...]:
    """The study gives no run times, so these carry no verdict."""
    times = {name: curve[0] for name, curve in run_time([360]).curves.items()}
    rows = []
    for work in ("Forward", "Two stages"):
        prisms, ribbons = times[f"{work}, prisms"], times[f"{work}, ribbons"]
        quantity = f"{work}, 360 prisms: ribbons' speed over prisms'"
        note = f"{prisms:.3g} ms by prisms, {ribbons:.3g} ms by ribbons."
        rows.append(Row(quantity, "not given", prisms / ribbons, "×", note))
    return tuple(rows)


def _difference(first: profile.ProfileResult, second: profile.ProfileResult) -> float:
    return float(np.abs(first.depth - second.depth).max())


def _agreement(
    quantity: str, case: str, columns: int, prisms: profile.ProfileResult, note: str
) -> Row:
    """Ribbons against prisms. Where they disagree, the cause is found by widening the operator."""
    ribbons = _invert(case, ribbons=CASES[case].operator(columns))
    full = _invert(case, ribbons=Ribbons(at="top"))
    at = int(np.argmax(np.abs(ribbons.depth - prisms.depth)))
    unseen = (ribbons.depth - full.depth)[at]
    why = (
        f"At {prisms.edges[at : at + 2].mean() / KM:.1f} km the sediment out of its reach pulls "
        f"{abs(unseen * SLAB * _CONTRAST):.2g} mGal, which the step turns into {unseen:.0f} m."
    )
    difference = _difference(prisms, ribbons)
    row = Row(quantity, "order of 10 m", difference, "m", note)
    return row._judged(difference < _AGREEMENT, why)


def _synthetic_rows(case: str) -> tuple[Row, ...]:
    data, setup = _data(case), CASES[case]
    prisms, ribbons = _invert(case), _invert(case, ribbons=setup.operator(setup.wider))
    general = profile.invert(**{**prisms.settings, "method": TotalVariation()})

    def error(result: profile.ProfileResult) -> float:
        return data.depth_error(result.edges, result.depth)

    misfit_why, error_why = _graben_causes(prisms) if case == "graben" else _margin_causes()
    shift = "The cause is that of the row above, which the operator changes by {:+.2g} {}."
    wider, printed = (f"{n} columns, angle at the top." for n in (setup.wider, setup.columns))
    return (
        bounded("Misfit, prisms", setup.misfits[0], prisms.rms, "mGal", misfit_why),
        bounded(
            "Misfit, ribbons",
            setup.misfits[1],
            ribbons.rms,
            "mGal",
            shift.format(ribbons.rms - prisms.rms, "mGal"),
        ),
        bounded("Depth error, prisms", setup.errors[0], error(prisms), "m", error_why),
        bounded(
            "Depth error, ribbons",
            setup.errors[1],
            error(ribbons),
            "m",
            shift.format(error(ribbons) - error(prisms), "m"),
        ),
        _agreement("Largest difference, wider reading", case, setup.wider, prisms, wider),
        _agreement("Largest difference, published operator", case, setup.columns, prisms, printed),
        Row(
            "Largest difference, full operator",
            "not tried",
            _difference(prisms, _invert(case, ribbons=Ribbons())),
            "m",
            "Full width, angle at mid-depth: the default.",
        ),
        Row(
            "Depth error, one step",
            "as above",
            error(prisms),
            "m",
            "By prisms, to compare with the next two.",
        ),
        Row(
            "Depth error, steps to the noise",
            "not tried",
            error(_invert(case, steps=None)),
            "m",
            "Our default for the two stages.",
        ),
        Row("Depth error, general solver", "not tried", error(general), "m", "By total variation."),
    )


def _graben_causes(prisms: profile.ProfileResult) -> tuple[str, str]:
    """What sets our misfit, and our depth error, each shown by a run."""
    data = basin("graben")
    errors = np.sort(np.abs(prisms.depth - data.true_depth(prisms.edges)))
    assert data.basement is not None
    along, down = np.diff(data.basement, axis=0).T
    faults = np.count_nonzero(np.abs(down) > along)
    return (
        f"One step from stage 1's {_invert('graben', steps=0).rms:.2g} mGal; a second gives "
        f"{_invert('graben', steps=2).rms:.2g}. The study scales stage 1 by a factor that it does "
        "not give, and we take as 1.",
        f"Our rebuilt basin has {faults} faults that dip through a prism. Without as many of the "
        f"worst prisms, the error is {np.sqrt(np.mean(errors[:-faults] ** 2)):.0f} m.",
    )


def _margin_causes() -> tuple[str, str]:
    data = basin("passive margin")
    assert data.basement is not None
    wall = data.basement[-1, 1] / KM
    steps_up = KM * np.array([(161.4, 2.3), (171, 2.3), (171.3, 0.4), (180, 0.3)])
    closed = profile.simulate(data.distance, np.r_[data.basement[:-2], steps_up], _CONTRAST, 0.1)
    again, many = _invert("passive margin", closed), _invert("passive margin", steps=20)
    return (
        f"Our rebuilt basin ends in a wall {wall:g} km high, too much for one step; closed by "
        f"faults it gives {again.rms:.2g} mGal. The published figure is under the noise: 20 steps "
        f"reach {many.rms:.2g} mGal, at a depth error of "
        f"{data.depth_error(many.edges, many.depth):.0f} m.",
        "Stage 1 is too deep beside that wall. With the basin closed, the error is "
        f"{closed.depth_error(again.edges, again.depth):.0f} m.",
    )


def _steptoe_rows() -> tuple[Row, ...]:
    setup, prisms = CASES["steptoe"], _invert("steptoe")
    ribbons = _invert("steptoe", ribbons=setup.operator(setup.wider))
    settled = _invert("steptoe", steps=None)
    onward = f"Our default goes on to {settled.rms:.2g} mGal and {settled.depth.max() / KM:.2f} km."
    rows = [
        measured("Greatest depth, prisms", 3.1, prisms.depth.max() / KM, "km"),
        measured("Greatest depth, ribbons", 3.1, ribbons.depth.max() / KM, "km"),
        Row("Misfit", "not given", prisms.rms, "mGal", f"After the study's one step. {onward}"),
    ]
    for columns, note in ((setup.wider, "The wider reading."), (setup.columns, "As printed.")):
        quantity = f"Largest difference, {columns} columns, top angle"
        rows.append(_agreement(quantity, "steptoe", columns, prisms, note))
    for width in (63, 81, 101, None):
        difference = _difference(prisms, _invert("steptoe", ribbons=Ribbons(width)))
        quantity = f"Largest difference, {width or 'all'} columns"
        note = "The angle is at mid-depth from here on." if width == 63 else ""
        rows.append(Row(quantity, "not tried", difference, "m", note))
    return tuple(rows)
