"""Live panels: sliders wired to a computation and a figure.

Each takes its settings as keywords. From a cell, `panel.result` is the current result,
`panel.settings` reads the controls and `panel.set(...)` moves them.
"""

from ._ambiguity import Ambiguity
from ._base import Panel
from ._entropic import EntropicInversion
from ._entropy import Entropy
from ._forward import ForwardModel
from ._inversion import ProfileInversion
from ._methods import MethodComparison
from ._operator import OperatorWidth
from ._prisms_and_ribbons import PrismsAndRibbons
from ._ribbon_count import RibbonCount
from ._run_time import RunTime
from ._stages import Stages
from ._validity import Validity

__all__ = [
    "Ambiguity",
    "EntropicInversion",
    "Entropy",
    "ForwardModel",
    "MethodComparison",
    "OperatorWidth",
    "Panel",
    "PrismsAndRibbons",
    "ProfileInversion",
    "RibbonCount",
    "RunTime",
    "Stages",
    "Validity",
]
