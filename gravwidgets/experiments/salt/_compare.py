"""The study's experiments, and its published figures beside ours."""

from ...core import Progress, checks, collect_warnings, reporter, shareable
from .._comparison import Table
from ._findings import site_table, synthetic_row
from ._margins import ENDS
from ._sections import CASES, OUTCOMES

EXPERIMENTS = ("cases", "outcomes", *ENDS)


@shareable
def compare(case: str, progress: Progress | bool | None = None) -> Table:
    """Run one part of the study, and set its published findings beside ours.

    Parameters
    ----------
    case : {"cases", "outcomes", "campos", "jequitinhonha"}
        The three synthetic cases, the three outcomes of a hypothesis, or one of the two margins.
    progress : bool or callable, optional
        True for a bar, or a function of the finished share that may raise to cancel.

    Returns
    -------
    Table
        Rows of the published figure, ours and a verdict. `table[quantity]` is our value.

    Examples
    --------
    >>> import gravwidgets as gw
    >>> len(gw.experiments.salt.compare("cases").rows)
    3
    """
    checks.one_of(case, "case", EXPERIMENTS)
    with reporter(progress, "Comparing") as report, collect_warnings():
        if case in ENDS:
            return site_table(case, report)
        names = CASES[2:] if case == "cases" else OUTCOMES
        rows = tuple(synthetic_row(name, report) for name in names)
    return Table(f"The three {case} (synthetic): misfit, overlap, basement error", rows)
