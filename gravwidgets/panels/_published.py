"""A table of published figures beside ours that is too slow to compute unasked."""

from collections.abc import Callable
from typing import Any

from ..experiments import point_masses
from ..experiments._table import Table
from ..plots import Figure
from ._base import Panel
from ._controls import Settings, Start
from ._script import Script


class Published(Panel):
    """Runs an experiment's `compare(case)` from a button. `result` is then its table."""

    def __init__(
        self,
        compare: Callable[..., Table] = point_masses.compare,
        case: str = "test 2",
        **settings: Any,
    ) -> None:
        self._compare, self._case = compare, case
        start = Start("start", "Compute the table", "Run the study's own settings", False)
        super().__init__([start], {}, settings)

    def _compute(self, settings: Settings, script: Script) -> Table:
        if not settings["start"]:
            return Table("Published figures beside ours", ())
        return script.reuse("result", self._compare, self._case, progress=script.progress)

    def _draw(self, settings: Settings, result: Table) -> Figure:
        return Figure((), result.title, _table=result if result.rows else None)
