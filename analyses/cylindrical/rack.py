"""A rack in place of the gear.

The formulas take it as a gear of so many teeth that no result differs from the rack's by more than
about 1e-4. What only a round gear has, such as its diameters, is then kept from decks and results.
"""

from collections.abc import Iterable
from typing import Any

from analyses.cylindrical.teeth import FULL_BACKUP
from analyses.gearing.parts import Facet
from harness import Input, Number, Option, Part, assumption, maths, response

_TEETH = 1e6
_POINTS = "active_start", "lowest_single", "highest_single"
#: What a rack does not have, and what a pair with a rack does not.
OF_ROUND_GEAR = (
    *("teeth", "speed", "weight", "lead", "virtual_teeth", "pitch_radius", "tip_curvature_radius"),
    *(f"{circle}_diameter" for circle in ("pitch", "base", "outside", "root", "form", *_POINTS)),
    *(f"{point}_roll_angle" for point in ("pitch", "tip", *_POINTS)),
    *("working_pitch_diameter", "undercut_margin", "interference_margin", "tooth_stiffness"),
    *("span", "span_teeth", "over_pins", "pin_diameter"),
)
OF_ROUND_PAIR = (
    *("gear_ratio", "center_distance", "standard_center_distance", "line_of_action", "weight"),
    *("common_factor", "hunting", "output_torque", "tight_shift_sum"),
)


def has_rack(mesh: Any) -> bool:
    return bool(mesh.given("rack") and mesh.rack)


class _RoundOnly(Input):
    """With a rack, formulas still read it, as that of the great gear which stands in."""

    def __get__(self, part: Any, owner: type) -> Number:
        if part is None or not has_rack(mesh := getattr(part, "mesh", part)):
            return super().__get__(part, owner)
        if self.settable and part.given(self._name):
            return mesh.rack_travel  # which fails, and says why
        return self.formula(part)  # type: ignore[misc]  # each one has a formula


def round_only(kind: type, names: Iterable[str]) -> Any:
    """A base that declares these quantities of `kind` again, for decks without a rack."""
    declared = {name: _RoundOnly() for name in names}
    for name, quantity in declared.items():
        vars(quantity).update(vars(getattr(kind, name)))
    return type(f"Round{kind.__name__}", (Part,), declared, when=("rack", False))


class GearOrRack(Facet):
    """What differs for a gear that may be a rack. List it before the classes that it modifies."""

    @property
    def is_rack(self) -> bool:
        return has_rack(self.mesh)

    @Input("", above=0, whole=True)
    def teeth(self) -> Number:
        """Number of teeth. Give this or the gear ratio."""
        mesh = self.mesh
        if not self.is_rack:
            return mesh.gear_ratio * self.mate.teeth
        # By way of the travel, a deck that contradicts the rack fails with one message.
        return maths.require(_TEETH, mesh.rack_travel, "the rack does not move")

    def given_input(self, name: str) -> bool:
        return bool(getattr(type(self), name).settable and self.given(name))

    @Input("cycles", above=0, in_list_at_least=0)
    def cycles(self) -> Number:
        """Load cycles that each tooth must last. By default they follow from the design hours, or
        from the mate's cycles. A rack's are the pinion's."""
        return self.mate.cycles if self.is_rack else self.cycles_from_pinion()

    @Input("in", above=0)
    def rim_thickness(self) -> Number:
        """Metal behind the roots. By default an external gear is solid. An internal one or a rack
        has the least that its rating takes as solid: 1.2 tooth depths, or ISO's 3.5 modules for a
        ring."""
        return FULL_BACKUP * self.whole_depth if self.is_rack else self.solid_rim


class RackOption(Facet):
    rack = Option("The gear is a rack. Give this in place of its teeth.", default=False)


class RackNames(Facet, when=("rack", True)):
    @response("in")
    def rack_travel(self) -> Number:
        """How far the rack moves in one turn of the pinion."""
        given = [f"gear.{name}" for name in OF_ROUND_GEAR if self.gear.given_input(name)]
        given += [name for name in ("gear_ratio", "center_distance") if self.given(name)]
        faults = [f"a rack has no {name}; leave it out, or set rack to false" for name in given]
        faults += ["a rack cannot be internal; leave one out"] * bool(self.internal)
        faults += ["a train's stage cannot be a rack; rate it by `cylindrical`"] * bool(self.parent)
        travel = maths.pi * self.pinion.pitch_diameter
        return maths.require(travel, -travel, faults[0]) if faults else travel

    @response("in")
    def rack_distance(self) -> Number:
        """From the pinion's axis to the rack's reference line, which lies gear.addendum below the
        rack's tips."""
        return self.pinion.pitch_radius + self.pinion.in_inches(self.shift_sum)

    @assumption("gear.cycles")
    def _stroke_assumed(self) -> str:
        if self.gear.given("cycles"):
            if self.given("design_hours") or self.pinion.given("cycles"):
                return ""
            return "The rack's cycles do not tell the pinion's, so those are {pinion.cycles}."
        return (
            "The rack's teeth are loaded as often as the pinion's, as in a stroke of one turn:"
            " {gear.cycles}. For another stroke, give gear.cycles."
        )
