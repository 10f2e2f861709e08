"""Private. What every panel is made of."""

from . import map_defaults, profile_controls, well_controls
from .controls import (
    Button,
    Choice,
    Control,
    Exact,
    Settings,
    Slider,
    Span,
    Start,
    Switch,
    Typed,
    Upload,
)
from .dragging import DEEPEST, DEPTH_AXIS, DraggedBasement, depths_control, handles
from .history import same
from .memory import remembered
from .method_controls import has_weight, is_regularised, kind_of_method, method_choice, method_for
from .panel import Panel
from .script import Script
from .startup import Opening, opening
from .toolbar import reveal
from .worker import SLOW_SECONDS
