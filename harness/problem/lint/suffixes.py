"""A function whose input is called bore_mm expects millimetres, whatever the deck's units."""

import math
import re

from harness.core.formatting import with_unit
from harness.core.units.temperatures import scale_of
from harness.deck.tables.labels import are_same, is_common
from harness.problem.scope import Scope

#: T_c is more often a cold temperature than one in Celsius.
_SCALE = re.compile(r"(?i).*(?:temp\w*_|deg_?)([cf])")


def note_suffixes(scope: Scope) -> None:
    names = scope.units
    for main, written in names.adopted.items() if names.opaque else ():
        if main in scope.private or not names.is_given(main) or not _ends_in(main, written):
            continue
        value, unit = names.first_values[main], names.unit(main)[0]
        passed = names.convert(main, value, written)
        if not math.isclose(passed, value):
            names.notes.append(
                f"{main}: the analysis gets {value:g} {written} as {with_unit(passed, unit)},"
                " though the name suggests otherwise. If it expects the number as typed, write it"
                " without a unit."
            )


def _ends_in(name: str, unit: str) -> bool:
    if match := _SCALE.fullmatch(name):
        return scale_of(unit) == f"deg{match[1].upper()}"
    stem, _, suffix = name.rpartition("_")
    is_typed = suffix.lower() == unit.lower() and len(suffix) > 1 and suffix not in ("in", "min")
    return bool(stem) and (is_typed or (is_common(suffix) and are_same(suffix, unit)))
