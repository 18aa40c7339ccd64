"""An analysis's outlines as a DXF file, through ezdxf."""

import importlib.util
import itertools
import re
from pathlib import Path
from typing import Any

import numpy as np

from harness.core import units
from harness.core.errors import DeckError, EvaluationError
from harness.models.python import as_users_code, describe
from harness.problem.formulation import Formulation
from harness.problem.known import KnownFrame
from harness.problem.values import Values
from harness.reports.files import replacing

_FLAG = "to_dxf"
#: Of the widest shape, the room between the shapes of one part and those of the next.
_GAP = 0.1
#: What CAD programs refuse in a layer's name, and the length that leaves room for a number.
_ILLEGAL, _LONGEST_NAME = re.compile(r'[<>/\\":;?*|,=`^\x00-\x1f\x7f]'), 245
#: Every drawing has this layer, and none plots it.
_UNPLOTTED = "defpoints"


def check_drawable(formulation: Formulation) -> None:
    """Refuse before the run, and not after it."""
    if not formulation.scope.registry.outlines:
        raise DeckError.at(_FLAG, "this analysis has no outlines. Leave this out.")
    if importlib.util.find_spec("ezdxf") is None:
        remedy = "Install it with: pip install 'pycopes[dxf]'"
        raise DeckError.at(_FLAG, f"DXF is written by ezdxf, which is missing. {remedy}")


def write_dxf(path: Path, formulation: Formulation, values: Values) -> None:
    """Closed polylines, in inches for an inch deck and otherwise in millimeters."""
    from ezdxf import filemanagement, zoom
    from ezdxf.units import IN, MM

    own = formulation.scope.registry.outlines[0][1].unit
    unit = "in" if (formulation.deck.units or own) in ("inch", "in") else "mm"
    document = filemanagement.new("R2010", units=IN if unit == "in" else MM)
    space, edge = document.modelspace(), None
    parts = _layers_by_part(formulation, values, unit)
    legal = _legal_names([name for layers in parts for name in layers])
    for name in legal.values():
        if name not in document.layers:  # every drawing has a layer 0
            document.layers.add(name)
    for layers in filter(lambda layers: any(layers.values()), parts):
        across = np.concatenate([shape[:, 0] for shapes in layers.values() for shape in shapes])
        shift = 0.0 if edge is None else edge + _GAP * np.ptp(across) - across.min()
        edge = across.max() + shift
        for name, shapes in layers.items():
            on_layer = {"layer": legal[name]}
            for shape in shapes:
                points = (shape + np.array([shift, 0])).tolist()
                space.add_lwpolyline(points, format="xy", close=True, dxfattribs=on_layer)
    zoom.extents(space)
    with replacing(path) as draft:
        document.saveas(draft)


def _legal_names(names: list[str]) -> dict[str, str]:
    """CAD programs ignore case, so `hole` beside `Hole` becomes `hole_2`."""
    stems = {name: _ILLEGAL.sub("_", name).strip()[:_LONGEST_NAME] or "_" for name in names}
    found, taken = {}, {_UNPLOTTED}
    for name in sorted(stems, key=lambda name: stems[name] != name):
        numbered = (f"{stems[name]}_{count}" for count in itertools.count(2))
        choices = itertools.chain([stems[name]], numbered)
        found[name] = next(each for each in choices if each.casefold() not in taken)
        taken.add(found[name].casefold())
    return found


def _layers_by_part(
    formulation: Formulation, values: Values, unit: str
) -> list[dict[str, list[Any]]]:
    frame, found = KnownFrame(formulation, values), []
    for prefix, outlines in frame.in_force(frame.registry.outlines):
        try:
            with as_users_code():
                scale = units.convert(1.0, outlines.unit, unit)
                layers = outlines.shapes(frame.part(prefix)).items()
                found.append(
                    {f"{prefix}{n}": [scale * np.asarray(s) for s in v] for n, v in layers}
                )
        except Exception as error:  # an analysis's own code can raise anything
            reason = str(error) if isinstance(error, EvaluationError) else describe(error)
            raise DeckError.at(_FLAG, f"no file is written: {reason.rstrip('.')}.") from None
    return found
