"""The pair's angles, center distance and backlash."""

from collections.abc import Callable
from typing import Any

from analyses.cylindrical.measured import MeasuredPair
from analyses.cylindrical.teeth import ROUNDING
from analyses.gearing import involute
from analyses.gearing.pair import GearPair
from harness import Input, Number, Option, assumption, check, limit, maths, response

#: Normal working pressure angles in practice: from just under the lowest standard system, 14.5°,
#: to just over the highest that Miller designs for, 36°.
LOWEST_WORKING_ANGLE, _HIGHEST_WORKING_ANGLE = 14.0, 37.0


def design_rules_option() -> Option:
    meaning = "Impose good practice (see `rules.`), and let a shift fill a given center distance."
    return Option(meaning, default=False)


class Geometry(GearPair, MeasuredPair):
    """Angles named phi are pressure angles, and psi helix angles, in radians: t is transverse,
    n normal, w working and b on the base circle."""

    internal = Option("The gear is internal: a ring around the pinion.", default=False)
    helix_angle = Input(
        "deg", "On the reference pitch circle; 0 is spur.", default=0, at_least=0, below=90
    )
    face_width = Input("in", "Width over which the teeth touch.", above=0)
    shorten_tips = Option(
        "Shorten the tips by the clearance that the profile shifts would take away.", default=False
    )

    double_helical = Option(
        "Each gear has two helices of opposite hand. The face width is that of both, without the"
        " gap.",
        default=False,
    )
    design_rules = design_rules_option()

    @property
    def helices(self) -> int:
        return 2 if self.double_helical else 1

    @property
    def filling_member(self) -> Any:
        """The member, if any, whose shift is left to fill the center distance."""
        if not self.given("center_distance"):
            return None
        if self.pinion.infers_shift or self.gear.infers_shift:
            return self.measured_filling_member
        if not self.design_rules:
            return None
        return next((m for m in (self.gear, self.pinion) if not m.given("profile_shift")), None)

    @property
    def filling_shift(self) -> Number:
        """That member's shift."""
        if self.filling_member is self.gear:
            return self.tight_shift_sum - self.sign * self.pinion.profile_shift
        return self.sign * (self.tight_shift_sum - self.gear.profile_shift)

    @property
    def sign(self) -> int:
        """The upper or lower sign of the textbooks' ±."""
        return -1 if self.internal else 1

    def if_helical(self, helical: Number, spur: Number) -> Number:
        """Spur gears get a branch of their own, so that their geometry needs no face width."""
        return maths.where(-self.helix_angle, spur, helical)

    def spur_only(self, value: Number) -> Number:
        reason = "this stress is for spur gears; use bending_stress and contact_stress"
        return maths.provided(value, 1e-9 - self.helix_angle, reason)

    def of_smaller(self, quantity: Callable[[Any], Number]) -> Number:
        """A quantity of the member that AGMA calls the pinion, even where it is the driven one."""
        if self.internal:
            return quantity(self.pinion)
        return maths.where(self.gear_ratio - 1, quantity(self.pinion), quantity(self.gear))

    @property
    def psi(self) -> Number:
        return maths.radians(self.helix_angle)

    @property
    def psi_b(self) -> Number:
        return involute.base_helix_angle(self.phi, self.psi)

    @property
    def psi_w(self) -> Number:
        return self.if_helical(maths.atan(maths.tan(self.psi) * self.spread), 0)

    @property
    def phi_t(self) -> Number:
        return self.if_helical(involute.transverse_angle(self.phi, self.psi), self.phi)

    @property
    def phi_w(self) -> Number:
        return maths.radians(self.working_pressure_angle)

    @property
    def phi_wn(self) -> Number:
        helical = maths.asin(maths.cos(self.psi_b) * maths.sin(self.phi_w))
        return self.if_helical(helical, self.phi_w)

    @property
    def transverse_pitch(self) -> Number:
        return self.transverse_diametral_pitch

    @response("1/in", fixed_unit=True)
    def transverse_diametral_pitch(self) -> Number:
        """Teeth per inch of pitch diameter."""
        return self.diametral_pitch * maths.cos(self.psi)

    @response("mm", fixed_unit=True)
    def transverse_module(self) -> Number:
        """Pitch diameter per tooth."""
        return self.module / maths.cos(self.psi)

    @response("deg")
    def transverse_pressure_angle(self) -> Number:
        """Pressure angle in the plane of rotation, on the reference pitch circle."""
        return maths.degrees(self.phi_t)

    @response("deg")
    def base_helix_angle(self) -> Number:
        """Helix angle on the base circle."""
        return maths.degrees(self.psi_b)

    @response("in")
    def standard_center_distance(self) -> Number:
        """The center distance at which the reference pitch circles touch."""
        distance = self.gear.pitch_radius + self.sign * self.pinion.pitch_radius
        if not self.internal:
            return distance
        return maths.require(
            distance, distance, "an internal gear needs more teeth than its pinion"
        )

    @response("")
    def shift_sum(self) -> Number:
        """The gear's shift plus the pinion's; if internal, less the pinion's. Normal modules."""
        return self.gear.profile_shift + self.sign * self.pinion.profile_shift

    @property
    def _involute_per_shift(self) -> Number:
        """How fast the involute of the working pressure angle rises with the sum of shifts."""
        tooth_sum = 2 * self.standard_center_distance * self.transverse_pitch
        return 2 * maths.tan(self.phi) / tooth_sum

    @property
    def _standard_centers(self) -> bool:
        shifted = any(m.given("profile_shift") or m.is_measured for m in (self.pinion, self.gear))
        return not (shifted or self.given("center_distance"))

    @Input("in", above=0)
    def center_distance(self) -> Number:
        """Working distance between the shafts. By default, that at which the shifted teeth would
        have no backlash before thinning."""
        if self._standard_centers:
            return self.standard_center_distance
        return self.standard_center_distance * maths.cos(self.phi_t) / maths.cos(self.phi_w)

    @property
    def spread(self) -> Number:
        """Working over standard center distance."""
        if self._standard_centers:
            return 1.0
        return self.center_distance / self.standard_center_distance

    @response("deg")
    def working_pressure_angle(self) -> Number:
        """Transverse pressure angle at the working center distance."""
        if self._standard_centers:
            return self.transverse_pressure_angle
        if self.given("center_distance"):
            cosine = maths.cos(self.phi_t) / self.spread
            reason = "the center distance is too small for these gears' base circles"
            return maths.degrees(maths.acos(maths.require(cosine, 1 - cosine, reason)))
        value = involute.involute(self.phi_t) + self._involute_per_shift * self.shift_sum
        reason = "the sum of shifts is so low that the teeth are loose at any center distance"
        return maths.degrees(involute.inverse_involute(maths.require(value, value, reason)))

    @response("")
    def tight_shift_sum(self) -> Number:
        """The shift_sum that leaves no backlash, before thinning, at this center distance."""
        rise = involute.involute(self.phi_w) - involute.involute(self.phi_t)
        return rise / self._involute_per_shift

    @response("")
    def tip_shortening(self) -> Number:
        """What shorten_tips takes off both addenda, in normal modules."""
        if not self.shorten_tips:
            return 0.0
        opening = (self.center_distance - self.standard_center_distance) * self.diametral_pitch
        return maths.maximum(self.sign * (self.shift_sum - opening), 0)

    @property
    def _unthinned_play(self) -> Number:
        """The backlash before thinning, as normal modules of tooth thickness."""
        if not self.given("center_distance") or self.filling_member:
            return 0.0
        return 2 * self.sign * (self.tight_shift_sum - self.shift_sum) * maths.tan(self.phi)

    @Input("in")
    def backlash(self) -> Number:
        """Transverse play along the working pitch circles. By default it follows from the teeth
        and the center distance; if it is given, the teeth are thinned to make it."""
        play = self._unthinned_play + self.pinion.thinning + self.gear.thinning
        return play * self.spread / self.transverse_pitch

    @property
    def thinning_for_backlash(self) -> Number:
        """What a given backlash takes off both members' teeth together, in normal modules."""
        return self.backlash * self.transverse_pitch / self.spread - self._unthinned_play

    @response("")
    def common_factor(self) -> Number:
        """Greatest common factor of the two numbers of teeth."""
        return maths.gcd(self.pinion.teeth, self.gear.teeth)

    @response("")
    def hunting(self) -> Number:
        """1 if every pinion tooth meets every gear tooth in turn, else 0."""
        return maths.where(1.5 - self.common_factor, 1, 0)

    @response("lb")
    def weight(self) -> Number:
        """Weight of pinion and gear."""
        return self.pinion.weight + self.gear.weight

    @limit("", min=0, slack=ROUNDING)
    def no_jamming(self) -> Number:
        """The teeth must fit their spaces: the backlash, in normal modules."""
        # Shifts that are linked to fill the center distance leave a rounding error of either sign.
        return self.backlash * self.diametral_pitch + 1e-8

    @assumption("pinion.thinning", "gear.thinning")
    def _backlash_assumed(self) -> str:
        if self.given("backlash") or self.pinion.thickness_is_set or self.gear.thickness_is_set:
            return ""
        return "No backlash is given, so the teeth are not thinned, and it is {backlash}."

    @check
    def _working_angle_is_usual(self) -> Number:
        """The normal working pressure angle is outside practice, which is 14° to 37°. At a low one,
        a small error in the center distance changes the mesh a great deal."""
        angle = maths.degrees(self.phi_wn)
        return maths.minimum(angle - LOWEST_WORKING_ANGLE, _HIGHEST_WORKING_ANGLE - angle)

    @check
    def _teeth_fit(self) -> Number:
        """The backlash is negative: the teeth are too thick for this center distance, and jam."""
        return self.backlash * self.diametral_pitch + ROUNDING
