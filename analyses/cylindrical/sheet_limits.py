"""The rows of a data sheet that the shop inspects: thickness, accuracy and modifications."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from analyses.gearing.metric import MICROMETERS, MM
from analyses.gearing.sheets import Row, computed, of_each
from analyses.iso6336 import tolerances
from harness import maths

_Members = Mapping[str, Any]
_UNKNOWN = "Needed, but not known: give the amount"


def _row(label: str, members: _Members, like: str, formula: Callable[[Any], float]) -> Row:
    cells = (computed(f"{n}.{like}", lambda m=m: formula(m)) for n, m in members.items())  # type: ignore[misc]
    return label, *cells


def thickness_rows(members: _Members) -> list[Row]:
    """Thinner teeth have a smaller span and size over pins, but in a ring a larger one."""

    def limits(label: str, name: str) -> list[Row]:
        def size(member: Any, side: int) -> float:
            if member.is_rack:
                return float("nan")
            rated = getattr(member, name)
            thinnest = member.half_angle_if_thinner(member.thickness_tolerance)
            return float(rated if side == member.side else getattr(member, f"{name}_at")(thinnest))

        return [
            of_each(label, name, members),
            _row(f"{label}, upper limit", members, "face_width", lambda member: size(member, 1)),
            _row(f"{label}, lower limit", members, "face_width", lambda member: size(member, -1)),
        ]

    is_helical = bool(np.any(next(iter(members.values())).mesh.helix_angle))

    def thinnest(member: Any) -> float:
        return float(member.tooth_thickness - member.thickness_tolerance)

    def anvils(name: str, member: Any) -> str:
        if member.is_rack or not computed(f"{name}.face_width", lambda: member.over_pins):
            return ""
        if member.side * (member.over_pins - member.outside_diameter) > 0:
            return "Flat"
        larger = computed(f"{name}.face_width", lambda: member.least_proud_pin)
        return f"Narrow, to enter the spaces. For flat ones, set pin_diameter to {larger}"

    return [
        of_each("Normal tooth thickness", "tooth_thickness", members),
        _row("Normal tooth thickness, lower limit", members, "tooth_thickness", thinnest),
        *limits("Span", "span"),
        of_each("Teeth spanned", "span_teeth", members),
        *limits("Size over pins", "over_pins"),
        of_each("Pin or ball diameter", "pin_diameter", members),
        *[("Measured over", *["Two balls; pins or wires read otherwise"] * len(members))]
        * is_helical,
        ("Anvils for the pins", *(anvils(name, member) for name, member in members.items())),
    ]


def _flank_tolerances(member: Any) -> dict[str, float]:
    """In µm. They are rounded as the standard does, unless the rating took them otherwise."""
    grade, module, diameter = member.tolerance_class, member.mesh.module, member.toleranced_diameter
    width = member.width / member.mesh.helices * MM
    found = {
        "pitch": tolerances.single_pitch(diameter, module, grade),
        "total_pitch": tolerances.total_pitch(diameter, module, grade),
        "runout": float("nan") if member.is_rack else tolerances.runout(diameter, module, grade),
        "form": tolerances.profile_form(module, grade),
        "profile_slope": tolerances.profile_slope(diameter, module, grade),
        "helix_form": tolerances.helix_form(diameter, width, grade),
        "helix": tolerances.helix_slope(diameter, width, grade),
    }
    given = {
        name: getattr(member.iso, f"{name}_tolerance") * MICROMETERS
        for name in ("pitch", "form", "helix")
        if member.mesh.by_iso and member.iso.given(f"{name}_tolerance")
    }
    found |= given
    found["profile"] = maths.hypot(found["form"], found["profile_slope"])
    found["total_helix"] = maths.hypot(found["helix_form"], found["helix"])
    if member.mesh.by_iso and not member.mesh.iso.round_tolerances:
        return found
    return {name: tolerances.rounded(value) for name, value in found.items()} | given


_TOLERANCES = {
    "pitch": "Single pitch tolerance",
    "total_pitch": "Total pitch tolerance",
    "runout": "Runout tolerance",
    "form": "Profile form tolerance",
    "profile_slope": "Profile slope tolerance",
    "profile": "Total profile tolerance",
    "helix_form": "Helix form tolerance",
    "helix": "Helix slope tolerance",
    "total_helix": "Total helix tolerance",
}


def tolerance_rows(members: _Members) -> list[Row]:
    def row(name: str) -> Row:
        def tolerance(member: Any) -> float:
            return _flank_tolerances(member)[name] / MICROMETERS

        return _row(_TOLERANCES[name], members, "flank_roughness", tolerance)

    grade = _row("Accuracy class, ISO 1328-1", members, "thinning", lambda m: m.tolerance_class)
    return [grade, *map(row, _TOLERANCES)]


def relief_start(flank: Any) -> float:
    """The diameter at which a gear's tip relief begins."""
    return float(flank.diameter_at(flank.tip_curvature_radius - flank.relief_length))


def modification_rows(members: _Members) -> list[Row]:
    """The amounts for a pair are all made on one member, or in a stage on the planet."""

    def row(label: str, cell: Callable[[str, Any], str]) -> Row:
        def of_member(name: str, member: Any) -> str:
            flanks = getattr(member, "in_meshes", (member,))
            first, *other = dict.fromkeys(cell(name, flank) for flank in flanks)
            return (
                f"Sun's flank: {first or 'none'}; ring's: {other[0] or 'none'}" if other else first
            )

        return label, *(of_member(name, member) for name, member in members.items())

    def relief(name: str, flank: Any) -> str:
        return _amount(name, lambda: flank.tip_relief)

    def if_relieved(formula: Callable[[Any], float]) -> Callable[[str, Any], str]:
        def cell(name: str, flank: Any) -> str:
            is_relieved = relief(name, flank) not in (_UNKNOWN, "None")
            return computed(f"{name}.face_width", lambda: formula(flank)) if is_relieved else ""

        return cell

    def along_face(amount: str) -> Callable[[str, Any], str]:
        def cell(name: str, flank: Any) -> str:
            is_modified = name == "planet" or name == flank.mesh.modified_member
            return _amount(name, lambda: getattr(flank.mesh, amount) if is_modified else 0.0)

        return cell

    def slope(name: str, flank: Any) -> str:
        cell, mesh = along_face("helix_slope")(name, flank), flank.mesh
        is_signed = mesh.given("helix_slope") or mesh.given("misalignment")
        advice = ", off whichever end the shafts load. Check that end before cutting"
        return cell if is_signed or cell in (_UNKNOWN, "None") else cell + advice

    def end_relief(name: str, flank: Any) -> str:
        mesh = flank.mesh
        if name not in ("pinion", "planet") or not mesh.by_iso or not mesh.iso.claims_end_relief:
            return ""
        depth = _amount(name, lambda: mesh.iso.end_relief)
        length = min(mesh.face_width / mesh.helices / 10, 1 / mesh.diametral_pitch)
        return f"{depth}, over {computed(f'{name}.face_width', lambda: length)}"

    def unknown(name: str, flank: Any) -> str:
        mesh = flank.mesh
        is_owed = (
            mesh.by_iso and np.any(mesh.helix_angle) and mesh.iso.credits_unknown_modifications
        )
        return _UNKNOWN if is_owed else ""

    return [
        row("Flank modifications that the rating counts on", unknown),
        row("Tip relief, linear", relief),
        row("Its length of roll", if_relieved(lambda flank: flank.relief_length)),
        row("It starts at diameter", if_relieved(_start_unless_rack)),
        row("Crowning, at each end of the face", along_face("crowning")),
        row("Helix slope, from end to end", slope),
        row("End relief, at each end of the face", end_relief),
    ]


def _start_unless_rack(flank: Any) -> float:
    return float("nan") if flank.is_rack else relief_start(flank)


def _amount(name: str, formula: Callable[[], float]) -> str:
    """A modification that is claimed, but has no value without the load, must not read as none."""
    cell = computed(f"{name}.tip_relief", formula)
    if not cell:
        return _UNKNOWN
    return cell if formula() else "None"
