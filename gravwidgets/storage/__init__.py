"""Private. The result file, and the other files that a result is saved as."""

from ._file import load

__all__ = ["load"]
