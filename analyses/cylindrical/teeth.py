"""One gear by itself: its diameters, its teeth and the tool that cuts them.

The shift, and every other length given in modules, is in normal modules. A positive shift moves
the profile away from the gear's own axis, on an internal gear too, as in KHK's reference.
"""

from collections.abc import Callable
from typing import Any

from analyses.gearing import fillet, involute
from analyses.gearing.pair import CutMember, disk_weight
from analyses.iso6336.root import FULL_RING_RIM
from harness import Input, Number, check, limit, maths, response

#: A rim of this many tooth depths supports the teeth fully. AGMA 2001, annex B.
FULL_BACKUP = 1.2
#: In modules, how far a dimension may be off because it was rounded for a drawing.
ROUNDING = 1e-3


class Teeth(CutMember):
    """The form of a pinion or a gear."""

    is_rack: Any = False

    @Input("", default=0)
    def profile_shift(self) -> Number:
        """x, in normal modules. Positive is away from this gear's own axis. Under design_rules, a
        shift that is left out fills a given center distance. A given span or over_pins implies
        one."""
        return self.mesh.filling_shift if self is self.mesh.filling_member else self.own_shift

    @property
    def own_shift(self) -> Number:
        """The shift by default, where it does not fill a center distance."""
        return self.mesh.inferred_shift(self) if self.infers_shift else 0.0

    @property
    def is_measured(self) -> bool:
        return self.given("span") or self.given("over_pins")

    @property
    def infers_shift(self) -> bool:
        return self.is_measured and not self.given("profile_shift")

    @property
    def measured_shift(self) -> Number:
        """The generating shift, from the thickness alone."""
        excess = self.in_modules(self.tooth_thickness) - self.thickness_for(0.0)
        return self.side * excess / (2 * maths.tan(self.mesh.phi))

    tool_tip_radius = Input(
        "", "Radius of the rack tool's tip corners, in normal modules.", default=0.25, at_least=0
    )

    @Input("in", above=0)
    def face_width(self) -> Number:
        """This gear's own width, if it is wider than the pair's width in contact."""
        return self.mesh.face_width

    @property
    def width(self) -> Number:
        if not self.given("face_width"):
            return self.face_width
        spare = self.in_modules(self.face_width - self.mesh.face_width) + ROUNDING
        reason = "a gear is narrower than the pair's face_width, which is the width in contact"
        return maths.require(self.face_width, spare, reason)

    @property
    def side(self) -> int:
        """+1 where the teeth point outward, -1 on an internal gear."""
        return -1 if self.mesh.internal and self is self.mesh.gear else 1

    def in_modules(self, length: Number) -> Number:
        return length * self.mesh.diametral_pitch

    def in_inches(self, modules: Number) -> Number:
        return modules / self.mesh.diametral_pitch

    def _from_pitch_circle(self, diameter: Number) -> Number:
        return self.in_modules(diameter / 2 - self.pitch_radius)

    def _agreed(self, dimension: str, coefficient: str, implied: Callable[[], Number]) -> Number:
        """A dimension, which a deck may give in place of the coefficient that leads to it."""
        value = getattr(self, dimension)
        if not (self.given(dimension) and self.given(coefficient)):
            return value
        reason = f"{dimension} and {coefficient} are both given and disagree; give only one"
        return maths.require(value, ROUNDING - abs(getattr(self, coefficient) - implied()), reason)

    @Input("")
    def addendum_coefficient(self) -> Number:
        """Addendum before shift and tip shortening, in normal modules. By default 1, or what a
        given outside diameter implies."""
        return self._implied_addendum() if self.given("outside_diameter") else 1.0

    def _implied_addendum(self) -> Number:
        height = self._from_pitch_circle(self.outside_diameter) - self.profile_shift
        return self.side * height + self.mesh.tip_shortening

    @Input("")
    def thinning(self) -> Number:
        """Loss of normal tooth thickness for backlash, in normal modules. The tool is fed deeper
        to make it. By default 0, or what a given tooth thickness or backlash implies."""
        if self.arc_is_set:
            return self._implied_thinning()
        if not self.mesh.given("backlash"):
            return 0.0
        both = self.mesh.thinning_for_backlash
        return both - self.mate.thinning if self.mate.thickness_is_set else both / 2

    @property
    def arc_is_set(self) -> bool:
        return self.given("tooth_thickness") or self.is_measured

    @property
    def thickness_is_set(self) -> bool:
        return self.given("thinning") or self.arc_is_set

    def _implied_thinning(self) -> Number:
        return self.thickness_for(self.profile_shift) - self.in_modules(self.tooth_thickness)

    @Input("", above=0)
    def tool_addendum(self) -> Number:
        """Addendum of the rack tool, in normal modules. By default 1.25, or what a given root
        diameter implies."""
        return self._implied_tool_addendum() if self.given("root_diameter") else 1.25

    def _implied_tool_addendum(self) -> Number:
        return self.side * (self.generating_shift - self._from_pitch_circle(self.root_diameter))

    def thickness_for(self, shift: Number) -> Number:
        """The normal tooth thickness, in modules, that a tool leaves at this shift."""
        return maths.pi / 2 + 2 * self.side * shift * maths.tan(self.mesh.phi)

    @response("")
    def transverse_profile_shift(self) -> Number:
        """The profile shift in transverse modules."""
        return self.profile_shift * maths.cos(self.mesh.psi)

    @response("", source="AGMA 908, eq. 5.19")
    def generating_shift(self) -> Number:
        """Where the tool stands, in normal modules: the shift, less the feed for thinning."""
        return self.profile_shift - self.side * self.thinning / (2 * maths.tan(self.mesh.phi))

    @response("in")
    def lead(self) -> Number:
        """How far a helix advances in one turn."""
        psi = maths.provided(self.mesh.psi, self.mesh.psi, "spur teeth have no lead")
        return maths.pi * self.pitch_diameter / maths.tan(psi)

    @response("in")
    def base_diameter(self) -> Number:
        """Diameter of the base circle."""
        return 2 * involute.base_radius(self.pitch_radius, self.mesh.phi_t)

    @Input("in", above=0)
    def outside_diameter(self) -> Number:
        """Diameter of the tooth tips; of an internal gear, its inside diameter. By default it
        follows from the addendum coefficient."""
        height = self.side * (self.addendum_coefficient - self.mesh.tip_shortening)
        return self.pitch_diameter + 2 * self.in_inches(self.profile_shift + height)

    @Input("in")
    def root_diameter(self) -> Number:
        """Diameter of the root circle. By default it follows from the tool's addendum."""
        depth = self.generating_shift - self.side * self.tool_addendum
        return self.pitch_diameter + 2 * self.in_inches(depth)

    @Input("in")
    def tooth_thickness(self) -> Number:
        """Normal arc thickness on the reference pitch circle. By default it follows from the shift
        and the thinning, or from a given span or over_pins."""
        if self.is_measured:
            return self.measured_thicknesses[0][1]
        return self.in_inches(self.thickness_for(self.generating_shift))

    @property
    def measured_thicknesses(self) -> list[tuple[str, Number]]:
        """Each measurement that the deck gives, with the thickness that it implies."""
        raise NotImplementedError

    @property
    def base_radius(self) -> Number:
        return self.base_diameter / 2

    @property
    def tip_radius(self) -> Number:
        return self._agreed("outside_diameter", "addendum_coefficient", self._implied_addendum) / 2

    @property
    def root_radius(self) -> Number:
        radius = self._agreed("root_diameter", "tool_addendum", self._implied_tool_addendum) / 2
        return maths.require(radius, radius, "too few teeth: the roots pass the gear's center")

    @property
    def thickness(self) -> Number:
        """The normal tooth thickness in modules."""
        arc = self._agreed("tooth_thickness", "thinning", self._implied_thinning)
        stated = self.given("thinning") or self.given("tooth_thickness")
        for name, measured in self.measured_thicknesses[0 if stated else 1 :]:
            excess = self.thickness_for(self.generating_shift) - self.in_modules(measured)
            other = "the tooth thickness" if stated else "span"
            reason = f"{name} and {other} are both given and disagree; give only one"
            arc = maths.require(arc, ROUNDING - abs(excess), reason)
        if self.mesh.given("backlash") and self.thickness_is_set and self.mate.thickness_is_set:
            excess = self.thinning + self.mate.thinning - self.mesh.thinning_for_backlash
            reason = "backlash and both tooth thicknesses are given and disagree; leave one out"
            arc = maths.require(arc, ROUNDING - abs(excess), reason)
        return self.in_modules(arc)

    @response("in")
    def addendum(self) -> Number:
        """From the reference pitch circle to the tips."""
        return self.side * (self.tip_radius - self.pitch_radius)

    @response("in")
    def dedendum(self) -> Number:
        """From the reference pitch circle to the roots."""
        return self.side * (self.pitch_radius - self.root_radius)

    @response("in")
    def whole_depth(self) -> Number:
        """From the tips to the roots."""
        depth = self.addendum + self.dedendum
        return maths.require(depth, depth, "the tips lie below the roots")

    @response("in")
    def tip_curvature_radius(self) -> Number:
        """The flank's transverse radius of curvature at the tip; negative if internal."""
        radius = maths.require(
            self.tip_radius,
            self.tip_radius - self.base_radius,
            "the tips lie inside the base circle; add teeth or shift, or change the addendum",
        )
        return self.side * involute.curvature_radius(radius, self.base_radius)

    def roll_at(self, point: Number) -> Number:
        """The roll angle, in radians, where the flank's radius of curvature is `point`."""
        return self.side * point / self.base_radius

    def diameter_at(self, point: Number) -> Number:
        return 2 * maths.sqrt(point**2 + self.base_radius**2)

    def half_angle_at(self, roll: Number) -> Number:
        """The angle from a tooth's center line to its flank, in the transverse plane."""
        arc = self.side * self.in_inches(self.thickness) / maths.cos(self.mesh.psi)
        return self.side * involute.half_tooth_angle(roll, self.pitch_radius, arc, self.mesh.phi_t)

    @response("in", source="Miller, eq. 3")
    def top_land(self) -> Number:
        """Normal tooth thickness at the tip."""
        arc = self.outside_diameter * self.half_angle_at(self.roll_at(self.tip_curvature_radius))
        lean = maths.tan(self.mesh.psi) * self.outside_diameter / self.pitch_diameter
        return arc / maths.sqrt(1 + lean**2)

    def if_rack_cut(self, value: Number) -> Number:
        if self.side < 0:
            return self.unavailable("no rack tool can cut an internal gear")
        return value

    @response("", source="Miller, eq. 15")
    def full_round_radius(self) -> Number:
        """The largest tool tip radius that fits the tooth space, in normal modules."""
        space = maths.pi - self.thickness
        depth = self.in_modules(self.dedendum)
        return self.if_rack_cut(fillet.full_round_radius(space, depth, self.mesh.phi))

    @response("")
    def undercut_margin(self) -> Number:
        """How far the shift could fall, in normal modules, before the tool undercuts the teeth."""
        margin = fillet.undercut_margin(
            self.in_modules(self.pitch_radius),
            self.in_modules(self.dedendum),
            self.tool_tip_radius,
            self.mesh.phi,
            self.mesh.phi_t,
        )
        return self.if_rack_cut(margin)

    @property
    def form_point(self) -> Number:
        """The radius of curvature at which the involute starts, but for any undercut."""
        if self.side < 0:
            return -involute.curvature_radius(
                maths.maximum(self.root_radius, self.tip_radius), self.base_radius
            )
        return maths.maximum(self.tool_flank_end, 0)

    @property
    def tool_flank_end(self) -> Number:
        """Where on the line of action the tool's straight flank ends. Below 0, it undercuts."""
        return self.in_inches(self.undercut_margin) / maths.sin(self.mesh.phi_t)

    @response("in")
    def form_diameter(self) -> Number:
        """Where the fillet meets the involute."""
        diameter = self.diameter_at(self.form_point)
        return maths.provided(diameter, self.undercut_margin, "the teeth are undercut")

    @Input("in", above=0)
    def rim_thickness(self) -> Number:
        """Metal behind the roots. By default an external gear is solid, and an internal one has
        the least that its rating takes as solid: 1.2 tooth depths, or ISO's 3.5 modules."""
        return self.solid_rim

    @property
    def solid_rim(self) -> Number:
        if self.side > 0:
            return self.root_radius
        return self.in_inches(FULL_RING_RIM) if self.mesh.by_iso else FULL_BACKUP * self.whole_depth

    @response("lb")
    def weight(self) -> Number:
        """Weight of a plain ring or disk, from the back of the rim to the shifted pitch circle."""
        back = self.root_radius - self.side * self.rim_thickness
        if self.given("rim_thickness"):
            back = maths.require(back, back + 1e-9, "the rim is thicker than the root radius")
        front = self.pitch_radius + self.in_inches(self.profile_shift)
        outer, inner = (
            disk_weight(self.density, radius, self.width) for radius in (front, back)[:: self.side]
        )
        return maths.provided(
            outer - inner, outer - inner, "the teeth are far off the pitch circle"
        )

    @limit("in", min=0)
    def has_tips(self) -> Number:
        """The teeth must not come to a point below their tips: their top_land."""
        return self.top_land

    @check
    def _tool_exists(self) -> Number:
        """The tool's tip radius is larger than its tip can hold: see full_round_radius."""
        return self.full_round_radius - self.tool_tip_radius + ROUNDING
