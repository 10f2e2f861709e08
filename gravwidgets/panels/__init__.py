"""Live panels: sliders wired to a computation and a figure.

Each takes its settings as keywords. From a cell, `panel.result` is the current result,
`panel.settings` reads the controls and `panel.set(...)` moves them.
"""

from ._ambiguity import Ambiguity
from ._base import Panel
from ._continuation import Continuation
from ._depth_rules import DepthRules
from ._entropic import EntropicInversion
from ._entropy import Entropy
from ._forward import ForwardModel
from ._fourier import FourierContinuation
from ._inversion import ProfileInversion
from ._left_out import LeftOutStations
from ._margin import Margin
from ._methods import MethodComparison
from ._mystery import MysteryBasin
from ._operator import OperatorWidth
from ._point_mass_test import PointMassTest
from ._prisms_and_ribbons import PrismsAndRibbons
from ._published import Published
from ._refinement import Refinement
from ._reopen import reopen
from ._ribbon_count import RibbonCount
from ._run_time import RunTime
from ._salt import SaltInversion
from ._separation import BasinSeparation
from ._stages import Stages
from ._validity import Validity
from ._your_data import YourData

__all__ = [
    "Ambiguity",
    "BasinSeparation",
    "Continuation",
    "DepthRules",
    "EntropicInversion",
    "Entropy",
    "ForwardModel",
    "FourierContinuation",
    "LeftOutStations",
    "Margin",
    "MethodComparison",
    "MysteryBasin",
    "OperatorWidth",
    "Panel",
    "PointMassTest",
    "PrismsAndRibbons",
    "ProfileInversion",
    "Published",
    "Refinement",
    "RibbonCount",
    "RunTime",
    "SaltInversion",
    "Stages",
    "Validity",
    "YourData",
    "reopen",
]
