"""Private. Errors, checks, limits, grids, coordinate systems, and the base of results."""

from . import checks, drafts, georeference, limits
from .checks import full_gravity_unit, is_full_gravity
from .curves import Curves
from .errors import DataWarning, InputError, collect_warnings, warn
from .files import FilePath, bundled, kind_of, write_whole
from .georeference import Projection, continuous, metres_in, system_of
from .grids import (
    DataArray,
    Grid,
    check_grid,
    check_scale,
    check_unit,
    even_axis,
    needs_projecting,
    new_grid,
)
from .lazy import pandas, pyproj, shapely, xarray
from .progress import as_finished, in_order, open_ended, reporter
from .reading import Reading, listed, some_of
from .result import LABELS, FrozenMapping, Result, figure_of, freeze, length_text, save_result
from .sharing import STEERING, Shelf, call_shared, keep_unshared, share_on, shareable
from .stored import STORED, Options, Stored, settings_from
from .threads import blas_threads_for, core_count, on_all_cores
from .types import (
    DEVIATIONS_PER_MEDIAN,
    KM,
    MGAL,
    SLAB,
    TWO_G,
    Array,
    G,
    Heartbeat,
    Indices,
    Mask,
    Progress,
)
from .version import PACKAGE_VERSION
