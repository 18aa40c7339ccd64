"""Units: the systems of decks, and values written with a unit of their own."""

from harness.core.units.conversion import Conversion, convert
from harness.core.units.display import pretty
from harness.core.units.kinds import kind_of
from harness.core.units.measures import is_unit
from harness.core.units.systems import PARTNERS, SYSTEMS, convert_to_system, in_system

__all__ = [
    "PARTNERS",
    "SYSTEMS",
    "Conversion",
    "convert",
    "convert_to_system",
    "in_system",
    "is_unit",
    "kind_of",
    "pretty",
]
