"""Private. Compiled loops on plain float64 arrays that were checked where they entered."""

from . import mass_blocks, point_mass, proxies, terrain
from .cells import columns_gravity, quadrant_of_angles
from .compilation import mark_of_compilation
from .hanging import hanging_prisms
from .harmonics import RINGS, along_ring, ring_sums
from .laws import EXPONENTIAL, HYPERBOLIC, POLYNOMIAL, TABULATED, PackedLaw, packed_constant
from .magnetic import MU0_OVER_4PI, layer_quadrant, layer_sum, prisms_total_field
from .polygon import polygon_gravity
from .prism import prism_gravity
from .ribbon import apply_operator, operator_table, ribbon_gravity
from .salt import add_derivatives
from .section import (
    TOUCHING,
    add_faces_gravity,
    add_faces_total_field,
    faces_gravity_slopes,
    faces_total_field_slopes,
)
from .strike import add_beyond_strike
