"""The study's experiments, and its published figures beside ours."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ... import datasets, profile
from ...core import KM, Array, checks, collect_warnings, length_text, shareable
from ...inversion import Entropic, Method, Smooth, TotalVariation, WeightedSmooth, has_levelled
from .._comparison import Row, Table, measured, near
from .._synthetic_profiles import basin, prisms_for


class _Case(NamedTuple):
    load: Callable[[], datasets.Profile]
    prisms: int
    gammas: tuple[float, float]
    smooth: float
    weighted: tuple[float, float, float]
    """μs, μr and the floor in metres."""
    weighted_prisms: int
    published: float
    """Iterations for a synthetic basin; the greatest depth in metres for a field site."""
    basis: str = ""


_SYNTHETIC = {
    name: _Case(partial(basin, name), 60, *settings)
    for name, settings in {
        "smooth": ((1.75, 0.0), 1.25, (1.95, 1e-4, 3450.0), 90, 20),
        "smooth, compacted": ((1.25, 0.0), 1.25, (1.95, 1e-6, 1700.0), 120, 30),
        "faulted": ((0.75, 0.025), 1.35, (1.95, 1e-4, 2000.0), 90, 120),
        "faulted, compacted": ((1.75, 0.45), 1.35, (1.45, 1e-6, 1500.0), 90, 58),
        "marginal": ((1.5, 0.089), 2.85, (1.25, 1e-4, 5000.0), 60, 99),
    }.items()
}
_ASSUMED, _SEISMIC = "an assumed floor", "the least depth by seismics"
_FIELD = {
    "ponte do poema": _Case(
        datasets.ponte_do_poema, 43, (5e-5, 2.19e-5), 40, (0.1, 1e-4, 3.7), 50,
        3.5, "the study's estimate; 3.3 m on a photograph",
    ),
    "steptoe": _Case(
        datasets.steptoe, 50, (0, 0.0465), 1.25, (0.3, 0.01, 3000), 50,
        3000, _ASSUMED,
    ),
    "san jacinto": _Case(
        datasets.san_jacinto, 36, (0, 0.15), 1.25, (0.75, 1e-6, 1950), 54,
        2400, _SEISMIC,
    ),
    "buyuk menderes": _Case(
        datasets.buyuk_menderes, 35, (1.5, 1.475), 0.75, (0.75, 1e-6, 1780), 35,
        1780, _ASSUMED,
    ),
}  # fmt: skip
CASES = _SYNTHETIC | _FIELD
EXPERIMENTS = tuple(CASES)


_NAMES = "Entropic", "Weighted smooth", "Smooth"
_DRAWS = 10

_Measure = Callable[[Array, Array], tuple[str, object]]
"""From edges and depths: what they show, and whether that is what the study saw."""


def runs_for(case: str, weights: str) -> dict[str, tuple[Method, int]]:
    """Each method with its number of prisms. `weights` is "automatic", "published" for the
    study's numbers as printed, or "mean square" for our reading of them."""
    setup = CASES[case]
    weight, pull, floor = setup.weighted
    if weights == "automatic":
        return {
            "Entropic": (Entropic(), setup.prisms),
            "Smooth": (Smooth(), setup.prisms),
            "Weighted smooth": (WeightedSmooth(floor=floor), setup.weighted_prisms),
            "Total variation": (TotalVariation(), setup.prisms),
        }
    n = 1 if weights == "published" else setup.load().distance.size
    gamma0, gamma1 = (n * gamma for gamma in setup.gammas)
    return {
        "Entropic": (Entropic(gamma0, gamma1, solver="bfgs" if n == 1 else "dense"), setup.prisms),
        "Smooth": (Smooth(n * setup.smooth), setup.prisms),
        "Weighted smooth": (
            WeightedSmooth(n * weight, floor=floor, pull=n * pull),
            setup.weighted_prisms,
        ),
    }


class _Sections(NamedTuple):
    """One method's answers for one profile."""

    data: datasets.Profile
    study: profile.ProfileResult
    printed: profile.ProfileResult
    automatic: profile.ProfileResult


def _invert(data: datasets.Profile, method: Method, prisms: int) -> profile.ProfileResult:
    assert data.density is not None
    with collect_warnings():
        return profile.invert(
            data.distance, data.gravity, data.density, method, prisms_for(data, prisms), data.noise
        )


@shareable
def compare(case: str) -> Table:
    """Invert one profile at the study's settings and at ours, beside what was published.

    Parameters
    ----------
    case : str
        A synthetic basin ("smooth", "smooth, compacted", "faulted", "faulted, compacted",
        "marginal") or a site ("ponte do poema", "steptoe", "san jacinto", "buyuk menderes").

    Returns
    -------
    Table
        "Published weights" are the study's times the number of stations, with
        `Entropic(solver="dense")`. "As printed" are its bare numbers, with `solver="bfgs"`.

    Examples
    --------
    >>> import gravwidgets as gw
    >>> gw.experiments.entropic.compare("steptoe").title
    'Steptoe Valley (digitised): greatest depth, and findings'
    """
    checks.one_of(case, "case", EXPERIMENTS)
    data = CASES[case].load()
    study, printed, automatic = (
        {name: _invert(data, *run) for name, run in runs_for(case, weights).items()}
        for weights in ("mean square", "published", "automatic")
    )
    sections = {n: _Sections(data, study[n], printed[n], automatic[n]) for n in study}
    judge = _depth_row if case in _FIELD else _error_row
    rows = [judge(name, each, case) for name, each in sections.items()]
    if case in _SYNTHETIC:
        rows.insert(1, _iterations_row(sections["Entropic"], case))
    rows += [_automatic_row(name, result, data, case) for name, result in automatic.items()]
    if case in _SYNTHETIC:
        return Table(f"{data.name} (synthetic, reconstructed): RMS depth error", tuple(rows))
    for name, quantity, published, measure in _FINDINGS[case]:
        ours, *others = (measure(r.edges, r.depth)[0] for r in sections[name][1:])
        note = "As printed: {}. Automatic weights: {}.".format(*others)
        row = Row(f"{name}: {quantity}", published, ours, "", note)
        rows.append(_checked(row, sections[name], measure))
    return Table(f"{data.name} ({data.label}): greatest depth, and findings", tuple(rows))


def _misfit(result: profile.ProfileResult) -> str:
    return f"Misfit {result.rms:.2g} mGal, for {np.mean(result.noise):g} mGal of noise."


def _deepest(result: profile.ProfileResult) -> tuple[float, str]:
    deepest = float(result.depth.max())
    return (deepest / KM, "km") if deepest > 100 else (deepest, "m")


def _automatic_row(
    name: str, result: profile.ProfileResult, data: datasets.Profile, case: str
) -> Row:
    quantity = f"{name}, automatic weights"
    if case in _FIELD:
        return Row(quantity, "not tried", *_deepest(result), _misfit(result))
    ratio = _step_ratio(data, result.edges, result.depth)
    stairs = f"It makes stairs of a slope: one step is {ratio:.1f} times the true largest."
    error = data.depth_error(result.edges, result.depth)
    return Row(quantity, "not tried", error, "m", stairs if ratio > 2 else "")


def _step_ratio(data: datasets.Profile, edges: Array, depth: Array) -> float:
    return float(np.abs(np.diff(depth)).max() / np.abs(np.diff(data.true_depth(edges))).max())


def _depth_row(name: str, sections: _Sections, case: str) -> Row:
    setup, result = CASES[case], sections.study
    ours, unit = _deepest(result)
    published = f"{setup.published / (KM if unit == 'km' else 1):g} {unit}, {setup.basis}"
    note = f"{_misfit(result)} As printed: {length_text(sections.printed.depth.max())}."
    row = Row(f"{name}, published weights", published, ours, unit, note)
    if setup.basis == _ASSUMED:
        return row._untestable(f"An assumption is no result. {note}")
    if setup.basis == _SEISMIC:
        floor = length_text(setup.weighted[2])
        return row._untestable(f"The study gives no depth, and itself assumed {floor}. {note}")
    return _checked(row, sections, lambda edges, z: ("", near(z.max(), setup.published)))


def _error_row(name: str, sections: _Sections, case: str) -> Row:
    data, result, printed, _ = sections
    error, other = (data.depth_error(r.edges, r.depth) for r in (result, printed))
    note = f"{_misfit(result)} As printed: {length_text(other)}."
    row = Row(f"{name}, published weights", "close, by eye (within 3%)", error, "m", note)
    if name == "Smooth" and not case.startswith("smooth"):
        ratio = partial(_step_ratio, data)
        note = (
            f"Its largest step is {ratio(result.edges, result.depth):.0%} of the true one. {note}"
        )
        row = replace(row, published="blurs the faults", note=note)
        return _checked(row, sections, lambda edges, z: ("", ratio(edges, z) < 0.9))
    limit = 0.03 * data.true_depth(result.edges).max()
    return _checked(row, sections, lambda edges, z: ("", data.depth_error(edges, z) < limit))


def _checked(row: Row, sections: _Sections, measure: _Measure) -> Row:
    holds = measure(sections.study.edges, sections.study.depth)[1]
    return row._judged(holds, "" if holds else _why_not(sections, measure))


def _published_stop(result: profile.ProfileResult) -> int:
    """The step at which the study's rule would have ended this run."""
    q1 = profile.entropies(result.history)[1]
    return next((step for step in range(q1.size) if has_levelled(q1[: step + 1])), q1.size - 1)


def _iterations_row(sections: _Sections, case: str) -> Row:
    data, result, published = sections.data, sections.study, CASES[case].published
    stop = _published_stop(result)
    row = measured("Iterations of BFGS", published, stop, "")
    errors = [data.depth_error(result.edges, z) for z in result.history[[stop, -1]]]
    note = (
        f"The study's rule would stop here, with an error of {errors[0]:.0f} m; our run goes on "
        f"to step {result.iterations} and {errors[1]:.0f} m."
    )
    if not near(stop, published):
        others = (basin(case, seed=seed) for seed in range(_DRAWS))
        stops = [_published_stop(_invert(d, result.method, result.depth.size)) for d in others]
        note += f" In {_DRAWS} draws of noise it stops at {min(stops)} to {max(stops)}"
        inside = min(stops) <= published <= max(stops)
        note += ", so the count is chance." if inside else "; the study's basin and start are lost."
    return replace(row, note=note)


def _why_not(sections: _Sections, measure: _Measure) -> str:
    """Change each thing that the study leaves open, and say which changes bring its finding."""
    data, result, printed, automatic = sections
    edges, count = result.edges, result.depth.size
    with collect_warnings():
        members = profile.ensemble(result, _DRAWS, contrast_range=0).members
    draws = sum(bool(measure(edges, depth)[1]) for depth in members)
    changes = {"with the weights as printed": printed, "at our automatic weight": automatic}
    changes |= {f"with {n} prisms": _invert(data, result.method, n) for n in (count - 1, count + 1)}
    cures = [change for change, r in changes.items() if measure(r.edges, r.depth)[1]]
    if isinstance(result.method, Entropic):
        stop = _published_stop(result)
        if measure(edges, result.history[stop])[1]:
            cures.insert(0, f"if the study's rule stops the run, at step {stop}")
    cures += [f"in {draws} of {_DRAWS} draws of fresh noise"] * bool(draws)
    lost = "The study's W is lost. " * isinstance(result.method, WeightedSmooth)
    if cures:
        return f"{lost}The finding holds {'; '.join(cures)}."
    return f"{lost}No other weight, count of prisms or draw of noise that we tried gives it."


def _wall(seen: bool) -> _Measure:
    def measure(edges: Array, depth: Array) -> tuple[str, object]:
        steps = np.diff(depth)
        at, share = edges[1 + steps.argmax()], steps.max() / depth.max()
        found = share > 1 / 3 and abs(at - 3) <= 1
        return f"{share:.0%} of the depth in one step, at {at:.1f} m", found == seen

    return measure


def _flat(seen: bool) -> _Measure:
    def measure(edges: Array, depth: Array) -> tuple[str, object]:
        level = depth > 0.98 * depth.max()
        width = length_text(np.diff(edges)[level].sum())
        return f"{level.sum()} prism{'s' * int(level.sum() > 1)}, {width}", (
            level.sum() > 4
        ) == seen

    return measure


def _side(start: str, end: str, seen: str | bool) -> _Measure:
    """`seen` is the side of the larger step, or whether any is over a third of the depth."""

    def measure(edges: Array, depth: Array) -> tuple[str, object]:
        down, up = np.diff(depth).max(), -np.diff(depth).min()
        side = start if down > up else end
        throws = f"{length_text(max(down, up))} against {length_text(min(down, up))}"
        large = max(down, up) > depth.max() / 3
        return f"{side}, {throws}", side == seen if isinstance(seen, str) else large == seen

    return measure


def _steeper_to_the_ese(edges: Array, depth: Array) -> tuple[str, object]:
    """Each flank's mean dip, from the floor's edge at 90% of the depth up to half of it."""
    x, deepest = (edges[1:] + edges[:-1]) / 2, int(depth.argmax())
    dips = []
    for flank in (slice(deepest, None, -1), slice(deepest, None)):
        rise = 1 - np.minimum.accumulate(depth[flank]) / depth[deepest]
        run = np.ptp(np.interp((0.1, 0.5), rise, x[flank]))
        dips.append(np.degrees(np.arctan2(0.4 * depth[deepest], run)))
    return f"WNW {dips[0]:.0f}°, ESE {dips[1]:.0f}°", dips[1] > dips[0]


_STEP, _FLOOR = "larger step", "width of the flat floor"
_LARGE = {True: "large (over a third of the depth)", False: "none over a third of the depth"}
_FLOORS = [
    (name, _FLOOR, "present (over 4 prisms)" if seen else "none", _flat(seen))
    for name, seen in zip(_NAMES, (False, True, False), strict=True)
]
_FINDINGS: dict[str, list[tuple[str, str, str, _Measure]]] = {
    "ponte do poema": [
        ("Entropic", "the wall", "near 3 m", _wall(True)),
        ("Weighted smooth", "the wall", "near 3 m", _wall(True)),
        ("Smooth", "the wall", "missed (under a third in one step)", _wall(False)),
    ],
    "steptoe": [
        (name, _STEP, _LARGE[seen], _side("WNW", "ESE", seen))
        for name, seen in zip(_NAMES, (True, True, False), strict=True)
    ]
    + [(name, "dip of the flanks", "steeper to the ESE", _steeper_to_the_ese) for name in _NAMES],
    "san jacinto": [(name, _STEP, "SW", _side("SW", "NE", "SW")) for name in _NAMES] + _FLOORS,
    "buyuk menderes": [
        ("Entropic", _STEP, "north, as mapped", _side("south", "north", "north")),
        ("Weighted smooth", _STEP, "south: a failure", _side("south", "north", "south")),
        ("Smooth", _STEP, f"{_LARGE[False]}: a failure", _side("south", "north", False)),
        *_FLOORS,
    ],
}
