"""The study that continues aeromagnetic data down to an uneven surface."""

from ._compare import EXPERIMENTS, compare, decimation, noisy_above, published_settings
from ._flights import NAMES, Flight, flight, mean_miss

__all__ = ["Flight", "compare", "decimation", "flight", "noisy_above", "published_settings"]
