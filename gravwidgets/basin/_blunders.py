"""Keep a few grossly wrong stations from passing for noise at all the others."""

from dataclasses import replace

import numpy as np

from ..core import DEVIATIONS_PER_MEDIAN, Heartbeat
from ._station_model import StationModel
from ._wells_and_regional import MapInversion

_ROUNDS = 2
# A blunder is beyond both: this many standard deviations, and this share of the anomaly's range.
# The second spares stations that only show what prisms cannot fit, such as a fault's edge.
_OUTLYING, _GROSS = 4.5, 0.1
# Of the objective. The last steps are the dearest, and hardly move a residual.
_TOLERANCE = 0.01


def wary_of_blunders(
    inversion: MapInversion[StationModel], heartbeat: Heartbeat
) -> MapInversion[StationModel]:
    """The inversion with the error of each blunder raised to about its residual. A blunder
    stands out from its neighbours, and even a close fit misses it."""
    given, trust = inversion.model, np.ones(inversion.model.observed.size)
    gross = _GROSS * float(np.ptp(inversion.levelled.steady))
    suspect = np.abs(given.observed - given.steady) > gross
    for _ in range(_ROUNDS if suspect.any() else 0):
        residual = np.abs(inversion.close_fit(heartbeat, _TOLERANCE)[1])
        size = given.scale * residual
        typical = DEVIATIONS_PER_MEDIAN * float(np.median(size))
        deviation = max(typical, given.mean_noise or given.scatter)
        wrong = suspect & (size > _OUTLYING * deviation) & (residual > gross)
        if (wrong == (trust < 1)).all():
            break
        trust = deviation / np.where(wrong, size, deviation)
        inversion = replace(inversion, model=replace(given, trust=trust))
    return inversion
