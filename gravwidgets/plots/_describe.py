"""The figure that each kind of result draws of itself."""

from dataclasses import replace

from .. import _checks
from .._curves import Curves
from .._result import LABELS, Result
from ..basin import BasinEnsemble, BasinResult
from ..datasets import Profile, Stations
from ..experiments import ValidityMap
from ..experiments._bodies_3d import Site
from ..experiments._flights import Flight
from ..geodesy import DepthCriteria, PointMasses, RefinedModel, Score
from ..inversion.methods import Entropic
from ..io._survey import Survey
from ..magnetic import Continuation
from ..profile import Ensemble, ProfileResult
from ..salt import Corrections, MarineLine
from . import _basins, _geodesy, _marine
from ._figure import Figure
from ._maps import maps
from ._sections import inversion_figure, profile_figure
from ._studies import curves_chart, entropy_chart, validity_figure


def figure_of(result: Result, label: str | None) -> Figure:
    figure = _figure(result)
    if label is None:
        grid = getattr(result, "anomaly", getattr(result, "gravity", None))
        stated = getattr(grid, "attrs", {}).get("label")
        return replace(figure, _label=stated) if stated in LABELS else figure
    _checks.one_of(label, "label", LABELS)
    return replace(figure, _label=label)


def _figure(result: Result) -> Figure:
    match result:
        case ProfileResult(method=Entropic()):
            return inversion_figure(result, None, entropy_chart(result))
        case ProfileResult() | Ensemble():
            return inversion_figure(result, None)
        case Profile():
            return profile_figure(result)
        case Curves():
            return Figure((curves_chart(result),))
        case ValidityMap():
            return validity_figure(result)
        case Stations():
            return _geodesy.stations_figure(result)
        case Survey():
            return _geodesy.survey_figure(result)
        case PointMasses():
            return _geodesy.fit_figure(result)
        case RefinedModel():
            return _geodesy.fit_figure(*result.fits)
        case Score():
            return Figure((_geodesy.left_out_map(result),))
        case DepthCriteria():
            return _geodesy.depth_figure(result)
        case MarineLine():
            return _marine.line_figure(result)
        case Corrections():
            return Figure((_marine.corrections_chart(result), _marine.corrected_chart(result)))
        case BasinResult():
            return _basins.result_figure(result)
        case BasinEnsemble():
            return _basins.ensemble_figure(result)
        case Site():
            return _basins.site_figure(result)
        case Continuation():
            return maps({"Observed": result.anomaly, "Continued": result.field}, shared=True)
        case Flight():
            return maps(
                {"Observed": result.anomaly, "Surface": result.surface}, result.name, result.label
            )
    raise TypeError(f"No figure is defined for {type(result).__name__}.")
