"""The numbers in tests/samples. GDAL, netCDF4, openpyxl and odfpy wrote the binary files."""

from pathlib import Path

import numpy as np

SAMPLES = Path(__file__).parent / "samples"

DISTANCE = 750.0 * np.arange(12)
GRAVITY = np.round(-18 * np.exp(-(((DISTANCE - 4000) / 2000) ** 2)), 2)

# Oblong cells, different along each axis, and with one blank, so that no flip goes unseen.
EASTING, NORTHING = 412_000 + 500.0 * np.arange(5), 7_650_000 + 250.0 * np.arange(4)
VALUES = -(1.5 + 10 * np.arange(4)[:, None] + 1.25 * np.arange(5))
VALUES[1, 3] = np.nan

X, Y = (axis.ravel() for axis in np.meshgrid(EASTING, NORTHING))
X, Y, Z = (values[np.isfinite(VALUES.ravel())] for values in (X, Y, VALUES.ravel()))
HEIGHT = 640.5 + 3 * np.arange(Z.size)
