"""Gravity profiles to work on."""

from ._field import buyuk_menderes, ponte_do_poema, san_jacinto, steptoe
from ._profile import Profile

__all__ = ["Profile", "buyuk_menderes", "ponte_do_poema", "san_jacinto", "steptoe"]
