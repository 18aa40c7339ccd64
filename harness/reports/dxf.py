"""An analysis's outlines as a DXF file, through ezdxf."""

import importlib.util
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
    for layers in _layers_by_part(formulation, values, unit):
        across = np.concatenate([shape[:, 0] for shapes in layers.values() for shape in shapes])
        shift = 0.0 if edge is None else edge + _GAP * np.ptp(across) - across.min()
        edge = across.max() + shift
        for name, shapes in layers.items():
            document.layers.add(name)
            for shape in shapes:
                points = (shape + np.array([shift, 0])).tolist()
                space.add_lwpolyline(points, format="xy", close=True, dxfattribs={"layer": name})
    zoom.extents(space)
    with replacing(path) as draft:
        document.saveas(draft)


def _layers_by_part(
    formulation: Formulation, values: Values, unit: str
) -> list[dict[str, list[Any]]]:
    frame, found = KnownFrame(formulation, values), []
    for prefix, outlines in frame.in_force(frame.registry.outlines):
        try:
            with as_users_code():
                scale = units.convert(1.0, outlines.unit, unit)
                layers = outlines.shapes(frame.part(prefix)).items()
                found.append({prefix + n: [scale * np.asarray(s) for s in v] for n, v in layers})
        except Exception as error:  # an analysis's own code can raise anything
            reason = str(error) if isinstance(error, EvaluationError) else describe(error)
            raise DeckError.at(_FLAG, f"no file is written: {reason.rstrip('.')}.") from None
    return found
