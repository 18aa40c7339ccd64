"""Rows of a data sheet, which has a column for each gear."""

import math
from collections.abc import Callable, Collection, Iterator
from typing import Any, TypeAlias

from harness import EvaluationError, Input, Part

Row: TypeAlias = tuple[str, ...]
_PAIR = ("pinion", "gear")
#: What a rating takes for granted of a mesh, by the label of its row.
_DUTY = {
    "Rated by": "rating",
    "Torque at the pinion": "torque",
    "Running time": "design_hours",
    "Overload factor": "overload_factor",
}
_OIL = {
    "Oil": "oil",
    "Viscosity at 40 °C": "oil_viscosity",
    "Viscosity at 100 °C": "oil_viscosity_100",
    "FZG failure stage, at least": "fzg_stage",
    "Oil temperature, at most": "oil_temperature",
    "Lubrication": "lubrication",
    "Run in before full load": "scuffing.run_in",
}
ISO_LIFE = {
    "Some pitting allowed": "iso.pitting_allowed",
    "Flanks' life factor at 10¹⁰ cycles": "iso.flank_life_end",
    "Roots' life factor at 10¹⁰ cycles": "iso.root_life_end",
}
_RESULTS = {
    "Dynamic factor": "dynamic_factor",
    "Load distribution factor": "load_distribution_factor",
    "Safety against bending": "bending_safety_factor",
    "Safety against pitting": "pitting_safety_factor",
    "Safety against scuffing, integral": "scuffing_safety_factor",
    "Safety against scuffing, flash": "flash_safety_factor",
}
#: The endings of the inputs with which a deck replaces what a rating would compute.
_OVERRIDES = "_factor", "_coefficient", "_stiffness", "_misalignment", "_mass", "_share"
_NOT_OF_RATING = "addendum_coefficient", "depth_factor", "thickness_factor", "clearance_factor"


def of_each(label: str, name: str, members: Collection[str] = _PAIR) -> Row:
    return label, *(f"{{{member}.{name}}}" for member in members)


def of_all(label: str, name: str, members: Collection[str] = _PAIR) -> Row:
    return label, *[f"{{{name}}}"] * len(members)


def computed(like: str, formula: Callable[[], float]) -> str:
    """A cell for a value in the unit of the quantity `like`; empty if there is no such value."""
    try:
        value = float(formula())
    except (EvaluationError, ArithmeticError, ValueError, TypeError):
        return ""
    return f"{{{like}={value!r}}}" if math.isfinite(value) else ""


def material_rows(drive: Any, members: Collection[str] = _PAIR) -> list[Row]:
    gears = {name: getattr(drive, name) for name in members}
    hardness = (f"{{{name}.hardness}}" if g.charted_hardness else "" for name, g in gears.items())
    strengths = {
        "Vickers hardness of the surface": "iso.surface_hardness",
        "Yield strength": "iso.yield_strength",
        "Contact fatigue limit": "contact_fatigue_limit",
        "Root fatigue limit": "root_fatigue_limit",
        "Allowable contact stress": "allowable_contact_stress",
        "Allowable bending stress": "allowable_bending_stress",
    }
    first = next(iter(gears.values()))
    return [
        ("Material", *("By its numbers" if g.by_numbers else g.material for g in gears.values())),
        ("Brinell hardness", *hardness),
        *(
            of_each(label, name, members)
            for label, name in strengths.items()
            if name.startswith("allowable") != first.mesh.by_iso
        ),
        of_each("Young's modulus", "youngs_modulus", members),
        of_each("Load cycles", "cycles", members),
        ("Bent both ways", *(_is_bent_both_ways(g) for g in gears.values())),
    ]


def _is_bent_both_ways(gear: Any) -> str:
    """By its own option, or by a duty that brakes."""
    try:
        return "true" if gear.reversal_factor < 1 else "false"
    except EvaluationError:
        return ""


def _overrides(part: Part, prefix: str) -> Iterator[str]:
    for name in dir(type(part)):
        declared = getattr(type(part), name)
        if name.endswith(_OVERRIDES) and isinstance(declared, Input) and declared.settable:
            yield from [prefix + name] * (part.given(name) and name not in _NOT_OF_RATING)


def basis_rows(mesh: Any, premises: dict[str, str]) -> list[Row]:
    """What a pair's rating takes for granted, with its own `premises`, and what comes of it."""
    parts = {"": mesh, "scuffing.": mesh.scuffing} | ({"iso.": mesh.iso} if mesh.by_iso else {})
    for member in (mesh.pinion, mesh.gear):
        parts[f"{member._name}."] = member
        parts |= {f"{member._name}.iso.": member.iso} if mesh.by_iso else {}
    # In a planetary stage, the nearest `speed` is the stage's.
    speed = {"Speed of the input": "pinion.speed" if mesh.pinion._name == "pinion" else "speed"}
    listed = _DUTY | _OIL | premises | _RESULTS
    given = [name for prefix, part in parts.items() for name in _overrides(part, prefix)]
    own = {f"Given: {name}": name for name in given if name not in listed.values()}

    def row(label: str, name: str) -> Row:
        return label + ", as given" * (name in given and name in _RESULTS.values()), f"{{{name}}}"

    every = _DUTY | speed | _OIL | premises | own | _RESULTS
    return [("", "Value"), *(row(label, name) for label, name in every.items())]
